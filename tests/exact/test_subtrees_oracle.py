"""The slot-by-slot enumeration, which judges the engines, against values found without it."""

import numpy as np
import pytest
from oracles.slots import enumerate_slots
from reference import VARIANT_ROWS

from mpcta import Tree


@pytest.mark.parametrize(("tree", "row"), [c for c in VARIANT_ROWS if c.values[0].contenders <= 6])
def test_small_reference_row(tree, row):
    found = enumerate_slots(tree)
    assert found.outage == pytest.approx(row.get("outage", 0), rel=1e-8)
    for law, expected in [(found.delay, row["delay"]), (found.length, row["length"])]:
        assert law @ np.arange(len(law)) == pytest.approx(expected["mean"], rel=1e-9)
        for value, tail in expected["sf"].items():
            assert law[int(value) + 1 :].sum() == pytest.approx(tail, abs=1e-12)


def test_a_pair_that_skips():
    """Each split parts the pair, is skipped or is sent, with chances 1/2, 1/4 and 1/4."""
    found = enumerate_slots(Tree(2, 1, order="depth", skip=True))
    assert found.attempts[:5] == pytest.approx([0, 0, 2 / 3, 2 / 9, 2 / 27], abs=1e-15)
    assert found.nodes == pytest.approx((1, 2, 1.5), abs=1e-14)
