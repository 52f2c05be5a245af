"""Prints what the build and the tests need. With `oldest`, each is pinned to its floor."""

import sys
from pathlib import Path

import tomllib

declared = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
project = declared["project"]
extras = [one for extra in project["optional-dependencies"].values() for one in extra]
for one in declared["build-system"]["requires"] + project["dependencies"] + extras:
    if not one.startswith(project["name"]):
        print(one.replace(">=", "==") if sys.argv[1:] == ["oldest"] else one)
