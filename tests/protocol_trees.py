"""Small trees over every option of the protocol, for property tests."""

import math

from hypothesis import strategies as st

from mpcta import Tree


@st.composite
def small_trees(draw):
    branching = draw(st.sampled_from([2, 2, 3, 4, 11, 64]))
    options = {"branching": branching, "max_attempts": draw(st.none() | st.integers(1, 5))}
    contenders = draw(st.integers(0, 14))
    if draw(st.booleans()):
        return Tree(contenders, draw(st.sampled_from([1, branching])), order="depth", **options)
    channels = draw(st.integers(1, 13) | st.just(math.inf))
    return Tree(contenders, channels, roots=draw(st.integers(1, min(channels, 13))), **options)
