"""The rows of reference.json, by method, as parameters ``(tree, row)``."""

import json
from pathlib import Path

import pytest

from mpcta import Poisson, Tree

_ROWS = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())


def _case(row):
    options = {**row["tree"], "channels": float(row["tree"]["channels"])}
    if isinstance(options["contenders"], dict):
        options["contenders"] = Poisson(options["contenders"]["poisson"])
    tree = Tree(**options)
    return pytest.param(tree, row, id=repr(tree))


PAPER_ROWS = [_case(row) for row in _ROWS if row["method"] == "paper"]
EXACT_ROWS = [_case(row) for row in _ROWS if row["method"] != "paper"]
