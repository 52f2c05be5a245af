"""Trees over every option: from a seed, and small ones for property tests."""

import math
import random

from hypothesis import strategies as st

from mpcta import Binomial, Poisson, Tree


def random_tree(seed, least, most, *, branchings=(2, 2, 2, 3, 4, 6, 7, 18, 64), roots=60):
    """Its mean number of contenders is log-uniform between ``least`` and ``most``."""
    rng = random.Random(seed)
    mean = math.exp(rng.uniform(math.log(least), math.log(most)))
    probability = rng.choice([1e-6, 0.01, 0.5, 0.999])
    fixed = round(mean)
    load = rng.choice(
        [fixed, fixed, Poisson(mean), Binomial(round(mean / probability), probability)]
    )
    branching = rng.choice(branchings)
    attempts = rng.choice([None, rng.randint(2, int(math.log(mean + 2, branching)) + 5)])
    options = {"branching": branching, "max_attempts": attempts}
    if rng.random() < 0.25:
        return Tree(load, rng.choice([1, branching]), order="depth", **options)
    channels = rng.choice([1, 3, branching, 2 * branching, rng.randint(1, 100), math.inf])
    return Tree(
        load, channels, roots=rng.choice([1, rng.randint(1, min(channels, roots))]), **options
    )


@st.composite
def small_trees(draw):
    branching = draw(st.sampled_from([2, 2, 3, 4, 11, 64]))
    options = {"branching": branching, "max_attempts": draw(st.none() | st.integers(1, 5))}
    contenders = draw(st.integers(0, 14))
    if draw(st.booleans()):
        return Tree(contenders, draw(st.sampled_from([1, branching])), order="depth", **options)
    channels = draw(st.integers(1, 13) | st.just(math.inf))
    return Tree(contenders, channels, roots=draw(st.integers(1, min(channels, 13))), **options)
