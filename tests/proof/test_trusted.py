"""The lists of what a proof trusts, and of the terms of its bounds, agree with the code."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "refimpl"
USERS = "guess", "out_of_range"  # no proof depends on them being right


def imports(path):
    """The modules of the package outside proof/ that this file imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = [node.module] if isinstance(node, ast.ImportFrom) else []
            for alias in node.names:
                top, *names = ".".join([*base, alias.name]).split(".")
                if top == "refimpl" and names[:1] != ["proof"]:
                    is_module = PACKAGE.joinpath(*names).with_suffix(".py").exists()
                    yield ".".join(names if is_module else names[:-1])


def test_the_list_of_trusted_modules_is_complete_and_no_longer_than_need_be():
    section = (ROOT / "docs/proof.md").read_text("utf-8").split("## What is trusted")[1].split("\n## ")[0]
    listed = set(re.findall(r"`(\w+\.\w+)`", "".join(re.findall(r"(?m)^\|.*", section))))
    paths = [path for path in PACKAGE.glob("proof/**/*.py") if path.stem not in USERS]
    used = set()
    while paths:
        found = set(imports(paths.pop())) - used
        used |= found
        found.discard("mathieu.catalog")  # only its names are read: no evaluator that it imports is called
        paths += [PACKAGE / f"{name.replace('.', '/')}.py" for name in found]
    assert used == listed
