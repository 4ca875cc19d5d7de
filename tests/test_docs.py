"""Every command and example in the docs runs as it is shown, from a built wheel."""

import inspect
import os
import re
import runpy
import shutil
import subprocess
import sysconfig
import venv
from contextlib import suppress
from importlib import metadata
from pkgutil import resolve_name

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from clgraph import plugin
from clgraph.measure.plans import read_plan
from support import ROOT, install, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXTRA = r'pip install "\.\[(\w+)\]"'


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def needed_by(*requirements):
    """The distributions that pip would install for these."""
    found, pending = set(), [Requirement(text) for text in requirements]
    for requirement in pending:
        for extra in ("", *requirement.extras):
            if (key := (canonicalize_name(requirement.name), extra)) not in found:
                found.add(key)
                own = map(Requirement, metadata.requires(requirement.name) or ())
                pending += [r for r in own if not r.marker or r.marker.evaluate({"extra": extra})]
    return {name for name, _ in found}


def hidden_modules(extras):
    """Those that are here, and that a user with only these extras would not have."""
    installed = needed_by(f"clgraph-opencl[{','.join(extras)}]", "pip", "hatchling", "editables")
    return " ".join(
        module
        for module, owners in metadata.packages_distributions().items()
        if installed.isdisjoint(map(canonicalize_name, owners)) and module.isidentifier()
    )


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A new environment with the wheel in it. It borrows this one's packages, so that it needs no
    network, and cannot import those that HIDDEN names."""
    folder = tmp_path_factory.mktemp("docs")
    venv.create(folder / "env")
    interpreter = folder / "env" / "bin" / "python"
    (site,) = (folder / "env").glob("lib/*/site-packages")
    install(ROOT, folder / "wheel")
    shutil.copytree(folder / "wheel", site, dirs_exist_ok=True)
    (site / "dependencies.pth").write_text(
        f"{sysconfig.get_path('purelib')}\n"
        "import os, sys; sys.modules.update(dict.fromkeys(os.getenv('HIDDEN', '').split()))\n"
    )
    for name, start in (("clgraph", "clgraph.cli.app"), ("pip", "pip._internal.cli.main")):
        script = folder / "env" / "bin" / name
        script.write_text(
            f"#!{interpreter}\nimport sys\nfrom {start} import main\n"
            "if __name__ == '__main__':\n    sys.exit(main())\n"
        )
        script.chmod(0o755)
    found = subprocess.check_output(
        [interpreter, "-c", "import clgraph; print(clgraph.__file__)"], cwd=folder
    )
    assert str(site) in found.decode()
    path = f"{interpreter.parent}{os.pathsep}{os.environ['PATH']}"
    # pip reads 0 here as "no isolation": it builds with this environment's hatchling, offline.
    return {
        **os.environ,
        "PATH": path,
        "PIP_NO_BUILD_ISOLATION": "0",
        "PIP_NO_INDEX": "1",
        "PIP_NO_DEPS": "1",
    }


@pytest.mark.slow
@pytest.mark.xdist_group("docs")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda page: page.name
)
def test_examples(page, environment, tmp_path):
    extras = []
    for language, block in re.findall(r"(?ms)^```(sh|python|c)\n(.*?)^```", page.read_text()):
        if saved := re.match(r"(?:#|//) (\S+\.(?:py|cl))\n", block):
            (tmp_path / saved[1]).write_text(block)
            continue
        extras += re.findall(EXTRA, block)
        runner = (
            ["bash", "-ec", re.sub(EXTRA, "", block)]
            if language == "sh"
            else ["python", "-c", block]
        )
        own = {**environment, "HIDDEN": hidden_modules(extras)}
        done = subprocess.run(runner, cwd=tmp_path, env=own, capture_output=True, text=True)
        assert done.returncode == 0, f"{block}\n{done.stdout[-2000:]}{done.stderr[-2000:]}"


@pytest.mark.slow
@pytest.mark.xdist_group("docs")
@pytest.mark.parametrize(
    ("line", "extra"),
    [("run apsp --cluster local", "dask"), ("compare sort --plot sort.png", "plot")],
)
def test_a_missing_extra_is_named(environment, tmp_path, line, extra):
    own = {**environment, "HIDDEN": hidden_modules([])}
    done = subprocess.run(
        ["clgraph", *line.split()], cwd=tmp_path, env=own, capture_output=True, text=True
    )
    assert (done.returncode, re.findall(EXTRA, done.stderr)) == (2, [extra])


def test_the_tutorial_shows_the_built_ins_kernels():
    (shown,) = blocks(ROOT / "docs" / "tutorial.md", "c")
    built_in = (ROOT / "plugins/clgraph_analytics/core_number/core_number.cl").read_text()
    code = [re.sub(r"//.*", "", text).split() for text in (shown, built_in)]
    assert code[0] == code[1]


@pytest.mark.slow
def test_the_api_reference_describes_every_public_name_and_kernel_file(tmp_path):
    done = python(ROOT / "docs" / "build_api.py", tmp_path)
    assert done.returncode == 0, done.stderr
    kernels = (tmp_path / "clgraph_kernels.html").read_text()
    for name in ("advance.cl", "atomic_add_float", "group_scan", "crew_join", "minplus_tile"):
        assert name in kernels
    page = (tmp_path / "clgraph" / "plugin.html").read_text()
    assert [name for name in plugin.__all__ if f'id="{name}"' not in page] == []
    assert "The type of an option that names one vertex" in page


def test_every_public_class_and_function_has_a_docstring():
    def documented(value):  # A dataclass without a docstring is given its signature as one.
        return (value.__doc__ or f"{value.__name__}(").partition("(")[0] != value.__name__

    for line in (ROOT / "docs" / "surface.txt").read_text().splitlines():
        with suppress(AttributeError, ImportError, ValueError):  # It is a field, a flag or a hook.
            value = resolve_name(line.partition("(")[0])
            named = getattr(value, "__name__", None) == line.partition("(")[0].rpartition(".")[2]
            if named and (inspect.isclass(value) or inspect.isroutine(value)):
                inherited = inspect.isroutine(value) and inspect.getdoc(value)
                assert inherited or documented(value), line


def test_the_generated_files_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["generated"]().items():
        assert path.read_text() == text, "run `make generated`"


def test_the_plan_is_valid(write):
    (plan,) = blocks(ROOT / "docs" / "comparing.md", "toml")
    assert read_plan(write(plan, "plan.toml"), full=False)[0][0].size() == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    assert not re.search(r"pip install ['\"]?clgraph", text)
    assert set(re.findall(EXTRA, text)) <= {
        *metadata.metadata("clgraph-opencl").get_all("Provides-Extra")
    }
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
