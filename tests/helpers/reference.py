"""The rows of the reference files in data/, as parameters ``(scenario, row)``."""

import json
from pathlib import Path

import pytest

from mpcta import Aloha, Burst, Poisson, Receiver, Stream, Traffic, Tree, Window


def _scenario(row):
    options = dict(row.get("tree") or row["traffic"])
    options["channels"] = float(options["channels"])
    options["receiver"] = Receiver(**options.get("receiver", {}))
    if isinstance(options.get("contenders"), dict):
        options["contenders"] = Poisson(options["contenders"]["poisson"])
    if "tree" in row:
        return Tree(**options)
    options["arrivals"] = (Stream if "rate" in options["arrivals"] else Burst)(
        **options["arrivals"]
    )
    if isinstance(access := options.get("access"), dict):
        options["access"] = Window(access["window"]) if "window" in access else Aloha(**access)
    return Traffic(**options)


def _cases(name, wanted=lambda row: True):
    rows = json.loads((Path(__file__).parents[1] / "data" / f"{name}.json").read_text())
    return [
        pytest.param(_scenario(row), row, id=repr(_scenario(row))) for row in rows if wanted(row)
    ]


PAPER_ROWS = _cases("reference", lambda row: row["method"] == "paper")
EXACT_ROWS = _cases("reference", lambda row: row["method"] != "paper")
VARIANT_ROWS = _cases("variants")
TRAFFIC_ROWS = _cases("traffic")
EXACT_CELL_ROWS = _cases("cells", lambda row: "simulated" not in row)
SIMULATED_CELL_ROWS = _cases("cells", lambda row: "simulated" in row)
