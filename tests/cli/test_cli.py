import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from clgraph import progress
from support import command, public, python

HOST = ("--device", "host")
ROADS = 'from,to\nBern,Chur\nChur,"Davos, GR"\nZug,Bern\n'


def fields(text):
    return dict(line.split(maxsplit=1) for line in text.splitlines())


def test_the_sample_runs_verified_on_the_tuned_kernels(cli, device):
    status, out, err = cli("run", "bfs", "--verify", "--device", device.index)
    summary = fields(out)
    assert (status, err) == (0, "")
    assert "built-in sample" in summary["input"]
    assert summary["variant"].startswith("direction-optimizing")
    assert (summary["device"], summary["verified"]) == (str(device), "yes")
    assert all(phase in summary["time"] for phase in ("load", "transfer", "compute"))


def test_a_real_file(cli, tmp_path, device):
    line = ("--source", 30, "--verify", "--output", tmp_path / "d.csv", "--device", device.index)
    assert cli("run", "bfs", public("snap/wiki-Vote.txt"), *line)[0] == 0
    table = pd.read_csv(tmp_path / "d.csv", index_col="vertex")["distance"]
    assert (len(table), table[30], table[1412]) == (7115, 0, 1)


def test_json_summary(cli):
    line = ("grid:rows=2", "--source", "0,1", "--source", 1, "--format", "json")
    report = json.loads(cli("run", *HOST, "bfs", *line)[1])
    assert [report[key] for key in ("algorithm", "variant", "device", "verified")] == [
        *("bfs", "reference", "host", False)
    ]
    assert report["seconds"] > 0
    assert report["answer"]["levels"] == [2, 2]


def test_target(cli, write):
    line = ("run", "bfs", write(ROADS), *HOST, "--source", "Bern", "--target")
    assert fields(cli(*line, "Davos, GR")[1])["path"] == "Bern -> Chur -> Davos, GR"
    status, out, _ = cli(*line, "Zug")
    assert (status, fields(out)["target"]) == (0, "there is no path to Zug")
    assert "within depth 1" in cli(*line, "Davos, GR", "--max-depth", 1)[1]


@pytest.mark.parametrize(
    ("extension", "read"),
    [
        ("csv", pd.read_csv),
        ("tsv", lambda path: pd.read_csv(path, sep="\t")),
        ("json", pd.read_json),
        ("parquet", pd.read_parquet),
    ],
)
def test_output_tables(cli, write, tmp_path, extension, read):
    output = tmp_path / f"out.{extension}"
    assert cli("run", "bfs", write(ROADS), *HOST, "--parents", "--output", output)[0] == 0
    assert read(output).fillna("").to_dict("list") == {
        "vertex": ["Bern", "Chur", "Davos, GR", "Zug"],
        "distance": [0, 1, 2, -1],
        "parent": ["", "Bern", "Chur", ""],
    }


def test_output_array(cli, tmp_path):
    cli("run", "bfs", "grid:rows=2", *HOST, "--output", tmp_path / "d.npy")
    assert np.load(tmp_path / "d.npy").tolist() == [0, 1, 1, 2]


def test_a_failed_write_leaves_the_old_file(cli, write, monkeypatch):
    def fail(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "save", fail)
    old = write("old", "d.npy")
    status, _, err = cli("run", "bfs", "grid:rows=2", *HOST, "--output", old)
    assert (status, old.read_text(), list(old.parent.iterdir())) == (1, "old", [old])
    assert "No space left" in err


@pytest.mark.parametrize(
    ("format", "row"),
    [("csv", "a|b_,0"), ("markdown", r"| a\|b\_ | 0 |"), ("latex", r"a\textbar{}b\_ & 0 \\")],
)
def test_rows_go_to_stdout_and_the_summary_to_stderr(cli, write, format, row):
    _, out, err = cli("run", "bfs", write("a|b_,c\n"), *HOST, "--format", format)
    assert row in out.splitlines()
    assert "reached" in err
    assert "reached" not in out


def test_reading_flags_and_notes(cli, write):
    summary = fields(cli("run", "bfs", write("1 2 5\n2 1 3\n"), *HOST, "--undirected")[1])
    assert summary["graph"] == "2 vertices, 1 edge, undirected, weighted"
    assert summary["note"] == "merged 1 repeated edge, keeping the smallest weight"


def test_labels_cannot_drive_the_terminal(cli, write):
    assert "\x1b" not in cli("run", "bfs", write("\x1b[2Ja,b\n"), *HOST)[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ((), "name an algorithm"),
        (("bsf",), "did you mean 'bfs'"),
        (("bfs", "absent.txt"), "cannot read absent.txt"),
        (("bfs", "grid:rows=2", "--source", "9"), "vertex 9 is not in the graph"),
        (("bfs", "grid:rows=2", "--max-depth", "x"), "--max-depth: 'x' is not a whole number"),
        (("bfs", "grid:rows=2", "--sauce", "1"), "No such option"),
        (("bfs", "grid:rows=2", "--header"), "do not apply"),
        (("bfs", "--output", "d.xls"), "its extension must be"),
        (("bfs", "--output", "absent/d.csv"), "there is no folder absent"),
    ],
)
def test_bad_usage_exits_2(cli, line, message):
    status, out, err = cli("run", *line)
    assert (status, out) == (2, "")
    assert message in err
    assert "Traceback" not in err


def test_debug_shows_the_traceback():
    assert "Traceback" in command("run", "bfs", "absent.txt", "--debug").stderr


def test_standard_input():
    done = command("run", "bfs", "-", *HOST, "--format", "csv", input="5 6\n")
    assert done.stdout == "vertex,distance\n5,0\n6,1\n"


def test_a_closed_pipe_ends_quietly():
    line = [
        sys.executable,
        "-m",
        "clgraph",
        "run",
        "bfs",
        "grid:rows=300",
        *HOST,
        "--format",
        "csv",
    ]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"rror" not in process.stderr.read()


def imported(*line):
    log = python("-X", "importtime", "-m", "clgraph", *line)
    assert log.returncode == 0
    return {row.split("|")[-1].strip() for row in log.stderr.splitlines()}


def test_heavy_libraries_load_only_where_needed(write, tmp_path, device):
    assert imported("--help") & {"typer", "pyopencl", "pandas", "numpy"} == {"typer"}
    line = (write(ROADS), "--verify", "--output", tmp_path / "d.csv", "--device", device.index)
    assert imported("run", "bfs", *line) & {"pyopencl", "pandas", "scipy"} == {"pyopencl"}


@pytest.mark.parametrize("format", ["json", "csv", "markdown", "latex"])
@pytest.mark.parametrize("algorithm", ["sssp", "apsp"])
def test_a_float32_is_printed_with_its_own_digits(cli, write, algorithm, format):
    out = cli("run", algorithm, write("a b 0.1\n"), "--directed", "--format", format)[1]
    assert "0.1" in out
    assert not re.search(r'(?<!mean_distance": )0\.10000000', out)


def test_the_time_left_leaves_out_the_start(monkeypatch):
    moments = iter([0, 10, 30])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(moments, 30))
    bar = progress.Progress("work", 100)
    bar.advance(1)
    bar.advance(20)
    assert bar._left(30) == "about 80 s left"
