"""One verified case for every built-in variant and shape. `ALL=1` runs all the cases."""

import pytest

import clgraph
from clgraph.authoring.cases import cases_of
from clgraph.engine.registry import registry

VARIANTS = [(name, own) for name, variants in registry().variants.items() for own in variants]


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize(("name", "variant"), VARIANTS)
def test_a_case_is_verified(name, variant, shape):
    """It is the last of the small cases that the variant does not decline."""
    for case in [*cases_of(name, 0, simulated=True)[::-1], *cases_of(name, 0, simulated=False)]:
        try:
            how = {"variant": variant, "tuned_for": shape, **case.options}
            result = clgraph.run(name, case.data, verify=True, **how)
        except clgraph.InputError:
            continue
        assert (result.verified, result.variant, result.tuned_for) == (True, variant, shape)
        return
    pytest.fail("the variant declines every case")
