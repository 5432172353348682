"""No command overwrites its input, and a report replaces only an earlier report."""

from pathlib import Path

import pytest

import refimpl as rf
from refimpl.report.check_page import write_page

TARGET = "angle,amplitude\n0,0\n90,1\n180,0\n"
SYNTHESIZE = ("synthesize", "--length", 1, "--harmonics", 2, "--digits", 4)
VALUES = "function,n,q,value\na,2,0,4\n"
SPEC = 'name = "t"\nfunctions = "a"\nn = 2\nq = 0\n'
BUILD = ("table", "build", "--jobs", 1, "--out", "o")


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("o").mkdir()


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.fixture
def refusal(run):
    """The one line with which a command refuses, having changed no file and written none."""

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def call(*arguments):
        before = files()
        status, out, err = run(*arguments)
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert files() == before
        return err

    return call


@pytest.mark.parametrize("name", ["pattern.csv", "field.csv", "cells.csv", "plot.png"])
def test_synthesize_keeps_its_target(refusal, name):
    target = write(f"o/{name}", TARGET)
    options = ("--out", "o", "--cells", 4, "--plot", "o/plot.png")
    assert f"would overwrite {target}" in refusal(*SYNTHESIZE, "--target", target, *options)


@pytest.mark.parametrize(
    ("target", "out"),
    [("link.csv", "o"), ("hard.csv", "o"), ("o/pattern.csv", "linked"), ("o/pattern.csv", "o/new/..")],
)
def test_other_names_of_the_input_are_recognised(refusal, target, out):
    original = write("o/pattern.csv", TARGET)
    Path("link.csv").symlink_to(original)
    Path("hard.csv").hardlink_to(original)
    Path("linked").symlink_to("o")
    assert "would overwrite" in refusal(*SYNTHESIZE, "--target", target, "--out", out)


def test_a_target_may_share_the_folder_of_the_results(run):
    target = write("o/cells.csv", TARGET)  # which is written only with --cells
    write("o/pattern.csv", "an earlier result")
    assert run(*SYNTHESIZE, "--target", target, "--out", "o")[0] == 0
    assert Path(target).read_text() == TARGET
    assert Path("o/pattern.csv").read_text().startswith("angle_deg")


@pytest.mark.parametrize("page", ["", "<!doctype html><html><head><title>Home</title>refimpl check: x"])
def test_check_keeps_another_page_and_does_not_start(refusal, page):
    write("o/index.html", page)
    assert "index.html exists" in refusal("check", "--command", "touch started", "--report", "o")
    with pytest.raises(rf.InputError, match="is not a report"):
        write_page(rf.check(write("values.csv", VALUES)), "o")


def test_check_replaces_its_own_report_and_a_released_one(run):
    write(
        "o/index.html",
        '<!doctype html><html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        "<title>refimpl check: old.csv</title>\n",
    )
    for name in ("first.csv", "second.csv"):
        assert run("check", write(name, VALUES), "--report", "o")[0] == 0
        assert f"Accuracy of {name}" in Path("o/index.html").read_text(encoding="utf-8")


def test_check_keeps_its_values_and_its_baseline(run, refusal):
    assert run("check", write("values.csv", VALUES), "--save-baseline", "known.toml")[0] == 0
    title = Path("known.toml").read_text().splitlines()[0]
    values = write("values.csv", f"{title}\n{VALUES}")  # its first line would pass for a baseline's
    assert "would overwrite" in refusal("check", values, "--save-baseline", "o/../values.csv")
    assert "would overwrite" in refusal("check", values, "--against", "m:f", "--save-baseline", values)
    assert "would overwrite" in refusal("check", values, "--save-baseline", "o/index.html", "--report", "o")
    assert "index.html" in refusal("check", write("o/index.html", VALUES), "--report", "o")


def test_paper_keeps_another_report(refusal):
    write("o/report.md", "# Maximum directivity of our prototype\n\nMeasured in the chamber.\n")
    assert "report.md exists" in refusal("paper", "--out", "o")


def test_a_build_keeps_a_spec_that_has_the_name_of_its_table(run, refusal):
    assert run(*BUILD, write("t.toml", SPEC))[0] == 0  # the manifest now lists t.csv
    assert "would overwrite" in refusal(*BUILD, write("o/t.csv", SPEC))


@pytest.mark.parametrize(("file_format", "name"), [("csv", "t_dlmf.csv"), ("c", "t_dlmf.h")])
def test_an_export_keeps_its_spec(refusal, file_format, name):
    spec = write(f"o/{name}", SPEC)
    assert "would overwrite" in refusal(*BUILD, spec, "--format", file_format, "--overwrite")


def test_an_export_keeps_the_tables_that_it_converts(refusal):
    spec = write("two.toml", f"[[table]]\n{SPEC}[[table]]\n" + SPEC.replace('"t"', '"t_dlmf"'))
    assert "t_dlmf.csv" in refusal(*BUILD, spec, "--format", "csv", "--overwrite")


@pytest.mark.parametrize("second", ["first.toml", "second.toml"])
def test_a_build_names_the_table_of_a_different_spec(run, second):
    for _ in range(2):
        assert run(*BUILD, write("first.toml", SPEC))[::2] == (0, "")
    status, _, err = run(*BUILD, write(second, SPEC.replace("n = 2", "n = 3")))
    assert status == 0
    assert "replacing o/t.csv" in err and "different spec" in err and "first.toml" in err
    assert "\na,3,0," in Path("o/t.csv").read_text()


def test_a_build_names_a_table_of_unknown_origin(run):
    assert run(*BUILD, write("t.toml", SPEC))[0] == 0
    Path("o/manifest.json").unlink()
    assert "replacing o/t.csv" in run(*BUILD, "t.toml")[2]
