"""Print the lowest version that pyproject.toml allows of each package that users install, for `pip -r`."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
requirements = list(project["dependencies"])
for extra, packages in project["optional-dependencies"].items():
    if extra not in ("dev", "docs"):
        requirements += packages

for requirement in requirements:
    if ">=" not in requirement:
        raise SystemExit(f"{requirement} has no lowest version in pyproject.toml")
    print(requirement.replace(">=", "=="))
