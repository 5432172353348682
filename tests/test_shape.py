"""The rules that keep the package readable."""

import ast
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import refimpl as rf

PACKAGE = Path(rf.__file__).parent
LAYERS = "plain kernel numerics files mathieu fp special antenna proof symbolic gold audit report cli".split()  # noqa: SIM905
PATHS = {
    ".".join(("refimpl", *path.relative_to(PACKAGE).with_suffix("").parts)).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.parent != PACKAGE or not path.name.startswith("__")
}


def imports_of(module):
    """All that it imports: also within a function, and for type checking only."""
    package = module if PATHS[module].name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(PATHS[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level or module.startswith("refimpl.plain"), "imports are absolute"
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                name = f"{source}.{alias.name}"
                yield name if name in PATHS or source == "refimpl" else source


@pytest.mark.parametrize("module", PATHS)
def test_imports_point_one_way(module):
    allowed = {*LAYERS[: LAYERS.index(module.split(".")[1]) + 1], "__version__"}
    used = {f"{name}.".split(".")[1] for name in imports_of(module) if name.split(".")[0] == "refimpl"}
    assert used <= allowed


def test_no_module_imports_from_the_top_level_package():
    """It can reach every layer. Import a name from the module that defines it."""
    found = {
        (module, name)
        for module, path in PATHS.items()
        for name in re.findall(r"^ *from refimpl import ([\w, ]+)$", path.read_text("utf-8"), re.MULTILINE)
    }
    assert {pair for pair in found if pair[1] != "__version__"} == set()


def test_no_imports_go_in_a_circle():
    order = TopologicalSorter({module: set(imports_of(module)) for module in PATHS}).static_order()
    assert set(order) >= set(PATHS)  # a circle raises CycleError, which names its modules


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, refimpl as rf; rf.fp.mathieu_a(1, 1); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "sympy", "scipy", "matplotlib"} & set(loaded.split())


def test_every_public_name_exists_and_is_documented():
    assert [name for name in rf.__all__ if not getattr(rf, name).__doc__] == []
    assert dir(rf) == sorted(rf.__all__)


@pytest.mark.parametrize(
    "terms", sorted(PACKAGE.parent.glob("benchmarks/terms/*.toml")), ids=lambda p: p.stem
)
def test_each_term_that_the_weakening_command_removes_is_in_the_code_once(terms):
    for name, target in tomllib.loads(terms.read_text("utf-8")).items():
        source = (PACKAGE / name).read_text("utf-8")
        assert [before for before, _ in target["changes"] if source.count(before) != 1] == []
