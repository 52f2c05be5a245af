"""Prints what the tests need. With `oldest`, each is pinned to the least version declared."""

import sys
from pathlib import Path

import tomllib

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [one for extra in project["optional-dependencies"].values() for one in extra]
for one in project["dependencies"] + extras:
    if not one.startswith(project["name"]):
        print(one.replace(">=", "==") if sys.argv[1:] == ["oldest"] else one)
