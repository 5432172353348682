"""The soak command finds no wrong value, does find one that is planted, and covers the table of functions."""

import math
import random
from functools import wraps
from pathlib import Path
from unittest.mock import Mock

import pytest
from click.testing import CliRunner
from mpmath import mp

import refimpl as rf
from refimpl import plain
from refimpl.mathieu.catalog import CATALOG
from tests.mathieu.truth import exact


@pytest.fixture
def soak(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    import soak

    return soak


def test_a_short_run_is_clean(soak):
    arguments = ["--cases", "10", "--seed", "3", "--jobs", "1", "--seconds", "0"]
    result = CliRunner().invoke(soak.main, arguments)
    assert result.exit_code == 0, result.output
    assert result.stdout.splitlines()[-1].split()[:5] == ["all", "10", "0", "0", "0"]


def test_every_function_of_the_table_is_drawn_with_each_argument_complex_that_may_be(soak):
    drawn = set()
    for kind in ("ordinary", "complex z", "complex q", "complex order"):
        for case in (soak.KINDS[kind][1](random.Random(k)) for k in range(300)):
            names = [None, *(name for name, x in case.arguments.items() if exact(x).imag)]
            drawn |= {(case.function, case.arguments.get("kind"), name) for name in names}
    for record in CATALOG.values():
        names = [None, *(p.name for p in record.parameters if p.number is complex)]
        assert {(record.evaluator, record.kind, name) for name in names} <= drawn


@pytest.mark.parametrize("z", [1, 1 + 1j])
@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        (lambda value: value, "right"),
        (lambda value: value * (1 + 2 * mp.eps), "wrong"),
        (lambda value: 0 * value, "wrong"),
        (Mock(side_effect=rf.PrecisionError("planted")), "refused"),
    ],
)
def test_a_planted_fault_is_found(soak, fault, verdict, z):
    faulty = wraps(rf.mathieu_ce)(lambda *arguments: fault(rf.mathieu_ce(*arguments)))
    assert soak.judged(soak.Case(faulty, {"n": 2, "q": 1, "z": z}, 15), 0)[0] == verdict


def test_a_value_of_another_type_is_wrong(soak):
    assert soak.units_off(mp.mpc(1), mp.mpf(1)) == math.inf


@pytest.mark.parametrize("error", [plain.PrecisionError, TimeoutError])
def test_a_case_without_a_second_opinion_is_skipped(soak, error, monkeypatch):
    monkeypatch.setattr(plain, "mathieu_a", Mock(side_effect=error))
    assert soak.judged(soak.Case(rf.mathieu_a, {"n": 2, "q": 1}, 15), 0)[0] == "skipped"


def test_any_other_error_is_a_fault(soak, monkeypatch):
    monkeypatch.setattr(soak, "judged", Mock(side_effect=ZeroDivisionError))
    assert soak.run_case(1, ["ordinary"], 0, 0).verdict == "wrong"
