"""Seeded trees over every option."""

import math
import random

from mpcta import Binomial, Poisson, Tree


def random_tree(seed, least, most):
    """Its mean number of contenders is log-uniform between ``least`` and ``most``."""
    rng = random.Random(seed)
    mean = math.exp(rng.uniform(math.log(least), math.log(most)))
    probability = rng.choice([1e-6, 0.01, 0.5, 0.999])
    fixed = round(mean)
    load = rng.choice(
        [fixed, fixed, Poisson(mean), Binomial(round(mean / probability), probability)]
    )
    branching = rng.choice([2, 2, 2, 3, 4, 6, 7, 18, 64])
    attempts = rng.choice([None, rng.randint(2, int(math.log(mean + 2, branching)) + 5)])
    options = {"branching": branching, "max_attempts": attempts}
    if rng.random() < 0.25:
        return Tree(load, rng.choice([1, branching]), order="depth", **options)
    channels = rng.choice([1, 3, branching, 2 * branching, rng.randint(1, 100), math.inf])
    return Tree(load, channels, roots=rng.choice([1, rng.randint(1, min(channels, 60))]), **options)
