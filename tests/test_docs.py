"""Every command and example in the docs runs as it is shown, from a built wheel."""

import os
import re
import shutil
import subprocess
import sysconfig
import venv

import pytest

from clgraph.measure.plans import read_plan
from support import ROOT, install

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A new environment with the wheel in it. The dependencies come from this one."""
    folder = tmp_path_factory.mktemp("docs")
    venv.create(folder / "env")
    interpreter = folder / "env" / "bin" / "python"
    (site,) = (folder / "env").glob("lib/*/site-packages")
    install(ROOT, folder / "wheel")
    shutil.copytree(folder / "wheel", site, dirs_exist_ok=True)
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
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


@pytest.mark.xdist_group("docs")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda page: page.name
)
def test_examples(page, environment, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    for runner, language in ((["bash", "-ec"], "sh"), (["python", "-c"], "python")):
        for block in blocks(page, language):
            done = subprocess.run(
                [*runner, block], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{block}\n{done.stdout[-2000:]}{done.stderr[-2000:]}"


def test_the_plan_is_valid(write):
    (plan,) = blocks(ROOT / "docs" / "comparing.md", "toml")
    assert read_plan(write(plan, "plan.toml"), full=False)[0][0].size() == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    assert not re.search(r"pip install ['\"]?clgraph", text)
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
