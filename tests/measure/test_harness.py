from clgraph.measure.harness import Contender, interleave


def test_contenders_take_turns_and_checks_see_each_answer():
    calls, checked = [], []
    ours = Contender(
        "a", lambda case: calls.append("a") or -case, lambda *pair: checked.append(pair)
    )
    theirs = Contender("b", lambda case: calls.append("b") or case, own_clock=True)
    records = interleave([ours, theirs], [1, 2, 6])
    assert "".join(calls) == "aab" + "baa" + "aab"
    assert checked == [(1, -1), (2, -2), (6, -6)]
    assert (records["b"].median, len(records["a"].samples)) == (2, 3)
