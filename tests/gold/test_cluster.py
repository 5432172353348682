"""Building and verifying on Dask clusters, which these tests start on this machine."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import refimpl
from refimpl.gold.build import build
from refimpl.gold.computing import cluster as dask_rows
from refimpl.gold.computing.digest import digest_of
from refimpl.gold.spec import parse_spec

pytest.importorskip("distributed")

PACKAGE = Path(refimpl.__file__).parent
# Far too long to end before a test has stopped it, however busy the machine is.
LONG = parse_spec('functions = "a"\nn = "0..30"\nq = "1..100000"', "long.toml")


class Processes:
    """A scheduler and its workers, each a process that can be killed."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self._file = folder, stack, folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", code=PACKAGE.parent)
        while not (self._file.exists() and self._file.read_text().rstrip().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.02)
        self.address = json.loads(self._file.read_text())["address"]

    def add_worker(self, code=PACKAGE.parent):
        return self._start("worker", "--no-nanny", "--nthreads", "1", code=code)

    def _start(self, role, *options, code):
        here = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        search_path = os.pathsep.join(filter(None, [str(code), os.environ.get("PYTHONPATH")]))
        process = subprocess.Popen(
            [
                sys.executable,
                "-m",
                f"distributed.cli.dask_{role}",
                "--scheduler-file",
                self._file,
                *here,
                *options,
            ],
            cwd=self._folder,
            env=os.environ | {"PYTHONPATH": search_path, "DASK_TEMPORARY_DIRECTORY": str(self._folder)},
            stderr=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    for timeout in ("_SCHEDULER_TIMEOUT", "_WORKER_TIMEOUT"):  # a busy machine is not a dead cluster
        monkeypatch.setattr(dask_rows, timeout, 600)
    with ExitStack() as stack:
        yield Processes(tmp_path, stack)


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(PACKAGE, tmp_path / "copy" / "refimpl")


def edit(path, old, new):
    code = path.read_bytes()
    assert old in code
    path.write_bytes(code.replace(old, new))


def once(action):
    """A function of progress that acts as the first rows arrive."""
    actions = [action]
    return lambda done, total: actions and actions.pop()()


def test_the_digest_follows_the_code_and_not_its_place_or_line_ends(copy):
    edit(copy / "mathieu" / "enclose.py", b"\n", b"\r\n")
    assert digest_of(copy) == digest_of(PACKAGE)
    edit(copy / "mathieu" / "enclose.py", b"import", b"import ")
    assert digest_of(copy) != digest_of(PACKAGE)


def test_a_cluster_builds_the_same_bytes_until_other_code_joins_it(
    built, run, spec_file, tmp_path, cluster, copy
):
    sound, option = cluster.add_worker(), ("--scheduler", cluster.address)
    assert run("table", "build", spec_file, "--out", tmp_path / "dask", *option)[0] == 0
    assert run("table", "verify", tmp_path / "dask", *option)[0] == 0
    for path in built.folder.iterdir():
        assert (tmp_path / "dask" / path.name).read_bytes() == path.read_bytes()

    edit(copy / "gold" / "computing" / "values.py", b"return value, ", b"return '666', ")
    swap = once(lambda: (cluster.add_worker(copy.parent), sound.kill()))
    with pytest.raises(refimpl.RefimplError, match=r"worker tcp://127\.0\.0\.1:\d+ runs other code"):
        build(LONG, tmp_path / "late", scheduler=cluster.address, progress=swap)
    [journal] = (tmp_path / "late").glob(".*/journal")
    assert b",proved" in journal.read_bytes()
    assert b",0,666," not in journal.read_bytes()

    status, out, err = run("table", "verify", built.folder, *option)
    assert (status, out, "runs other code" in err) == (2, "", True)


def test_a_worker_of_a_release_that_signs_no_rows_is_refused(run, spec_file, tmp_path, cluster, copy):
    shutil.rmtree(copy / "gold" / "computing")
    cluster.add_worker(copy.parent)
    status, _, err = run(
        "table", "build", spec_file, "--out", tmp_path / "out", "--scheduler", cluster.address
    )
    assert (status, "this very version" in err) == (2, True)


@pytest.mark.parametrize(("victim", "words"), [("worker", "no workers"), ("scheduler", "stopped answering")])
def test_a_death_is_a_clear_error_and_the_finished_rows_are_kept(
    tmp_path, cluster, monkeypatch, capfd, caplog, victim, words
):
    processes = {"worker": cluster.add_worker(), "scheduler": cluster.scheduler}

    def kill():
        monkeypatch.setattr(
            dask_rows, f"_{victim.upper()}_TIMEOUT", 0.5
        )  # only the dead are given little time
        processes[victim].kill()

    with pytest.raises(refimpl.RefimplError, match=words):
        build(LONG, tmp_path / "out", scheduler=cluster.address, progress=once(kill))
    assert capfd.readouterr().err == caplog.text == ""
    assert build(parse_spec(LONG.text.replace("100000", "1"), LONG.name), tmp_path / "out", jobs=1) > 0


def test_a_scheduler_that_does_not_answer_is_a_clear_error(run, spec_file, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_rows, "_SCHEDULER_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, err = run("table", "build", spec_file, "--out", tmp_path, "--scheduler", address)
    assert (status, "cannot be reached" in err) == (2, True)


def test_without_dask_the_message_says_what_to_install(run, spec_file, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = run("table", "build", spec_file, "--out", tmp_path, "--scheduler", "unused")
    assert (status, 'pip install "dask[distributed]"' in err) == (2, True)
