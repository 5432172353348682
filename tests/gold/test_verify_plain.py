"""`table verify --engine mpmath`."""

from pathlib import Path

import pytest

import refimpl.gold.computing.values
from refimpl import plain

SPEC = 'functions = "mc4"\nn = [1, 30]\nq = 5\nz = 0.5\ndigits = 20'


@pytest.fixture
def verify(run):
    def call(path, *options, jobs=1):
        status, out, _ = run("table", "verify", path, "--engine", "mpmath", "--jobs", jobs, *options)
        return status, out.splitlines()

    return call


@pytest.fixture
def waves(run, tmp_path):
    """Builds a table of mc4. The real part of its second row is far below the last digit of the other."""

    def build():
        (tmp_path / "waves.toml").write_text(SPEC)
        assert run("table", "build", tmp_path / "waves.toml", "--out", tmp_path / "out", "--jobs", 1)[0] == 0
        return tmp_path / "out" / "waves.csv"

    return build


@pytest.mark.parametrize(
    "table",
    sorted(Path(__file__).parent.glob("format?/*.csv")),
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_every_layout_and_format_is_checked(verify, table):
    status, (*unchecked, verdict) = verify(table, "--sample", 6)
    assert (status, ": ok;" in verdict or "NOT CHECKED" in verdict) == (0, True)
    assert all("no optimum under a limit" in line for line in unchecked)


def test_a_sign_fault_that_the_proof_shares_is_caught(run, verify, waves, monkeypatch):
    enclose = refimpl.gold.computing.values.enclose
    monkeypatch.setattr(
        refimpl.gold.computing.values,
        "enclose",
        lambda *args, **keys: enclose(*args, **keys).conjugate(exact=True),
    )
    table = waves()
    assert run("table", "verify", table, "--jobs", 1)[0] == 0
    status, (*faults, verdict) = verify(table)
    assert (status, len(faults), "FAILED, 2 faults" in verdict) == (1, 2, True)
    assert all("value_im is" in fault and "value_re" not in fault for fault in faults)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_wrong_last_digit_is_caught(built, verify, jobs):
    built.set_cell(5, "value", lambda text: text[:-1] + str((int(text[-1]) + 1) % 10))
    built.save()
    status, [fault, verdict] = verify(built.folder, jobs=jobs)
    assert (status, "line 5" in fault, "but plain mpmath gives" in fault) == (1, True, True)
    assert verdict == f"{built.csv}: FAILED, 1 fault; 18 of 18 rows computed again in plain mpmath"


def test_a_row_that_plain_refuses_neither_passes_nor_fails(built, verify, monkeypatch):
    def refuse(n, q):
        raise plain.PrecisionError("too hard")

    monkeypatch.setattr(plain, "mathieu_a", refuse)
    status, (*unchecked, verdict) = verify(built.folder)
    assert (status, len(unchecked)) == (0, 6)
    assert unchecked[0] == f"{built.csv}, line 2 (a,1,0.5,,0): not checked: too hard"
    assert verdict == f"{built.csv}: ok; 12 of 18 rows computed again in plain mpmath, and 6 not checked"


def test_a_table_with_no_checked_row_is_not_called_ok(verify):
    status, [_, verdict] = verify(Path(__file__).parents[2] / "tables" / "constrained.csv", "--sample", 1)
    assert (status, "NOT CHECKED; 0 of 96" in verdict) == (0, True)


def test_a_part_that_plain_takes_for_0_is_not_checked_only_if_it_is_negligible(verify, waves, monkeypatch):
    table, mathieu_mc = waves(), plain.mathieu_mc
    assert verify(table)[0] == 0
    monkeypatch.setattr(plain, "mathieu_mc", lambda *args: 1j * mathieu_mc(*args).imag)
    status, [fault, unchecked, _] = verify(table)
    assert (status, "plain mpmath gives 0" in fault, "not checked" in unchecked) == (1, True, True)


@pytest.mark.parametrize(
    ("row", "status", "words"),
    [
        ("a,-1,1,,0,1.0,1.0,proved", 1, "it has no value"),
        ("a,1,0,,1,1.0,1.0,proved", 1, "it has no value"),
        ("mc1,1,-1,1,0,1.0,1.0,proved", 1, "its value is complex"),
        ("a,5,0,,0,2e+1,25.0,proved", 0, "not checked: its value is on or near a tie"),
        ("a,5,21,,0,37.46,37.4626132260282,proved", 1, "double is"),
    ],
)
def test_rows_without_a_sound_value(verify, tmp_path, row, status, words):
    (tmp_path / "one.csv").write_text(f"function,n,q,z,derivative,value,double,status\n{row}\n")
    found, [finding, _] = verify(tmp_path / "one.csv")
    assert (found, words in finding) == (status, True)
