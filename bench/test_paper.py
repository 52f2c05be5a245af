"""The paper's model at the largest size of each route, in baseline trees of the same N."""

import pytest

import mpcta


@pytest.mark.parametrize(
    ("contenders", "frames", "transitions"),
    [
        (60, 4, "closed-form"),
        (200, 4, "closed-form"),
        (10_000, 1, "closed-form"),
        (10_000, 27, "closed-form"),
        (60, 4, "partitions"),
        (100, 4, "partitions"),
    ],
)
def test_paper_model(in_turns, baseline, target, contenders, frames, transitions):
    tree = mpcta.Tree.from_frames(contenders, frames)
    options = {"method": "paper", "transitions": transitions}
    result, trees = in_turns(
        lambda: mpcta.analyze(tree, **options), baseline.timer(contenders, frames), rounds=3
    )
    assert result.length.mean() == pytest.approx(mpcta.analyze(tree).length.mean(), rel=1e-9)

    target("baseline trees", trees)
