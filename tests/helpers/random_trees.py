"""Trees over every option: from a seed, and small ones for property tests."""

import math
import random
from dataclasses import replace

from hypothesis import strategies as st

from mpcta import Binomial, Poisson, Receiver, Tree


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


def random_variant(seed, least, most):
    """A valid tree with any of the options, and about ``least`` to ``most`` contenders.

    With ``most`` up to 4, it is small enough for ``oracles.slots``. About two in three are depth
    first, or breadth first on 1 or Q channels.
    """
    rng = random.Random(seed)
    small = most <= 6

    def sometimes(*values):
        return rng.choice(values) if rng.random() < 0.4 else 0

    size = round(math.exp(rng.uniform(math.log(least + 0.5), math.log(most + 1.49))) - 1)
    size = min(max(size, least), most)
    loads = [size, size, Binomial(size, rng.choice([0.3, 0.9]))]
    branching = rng.choice([2, 2, 2, 3] if small else [2, 2, 2, 3, 3, 4, 7])
    options = {"branching": branching, "order": rng.choice(["depth", "depth", "breadth", "queue"])}
    depth = options["order"] == "depth"
    channels = rng.choice([1, 1, branching] if depth else [1, branching, 3, 4, 5, math.inf])
    if channels == 1 or not depth:
        options["roots"] = 1 + sometimes(1, 2, 4 if small else 20)
    if rng.random() < 0.4:
        shares = [rng.randint(2, 5) for _ in range(branching)]
        options["split"] = tuple(share / sum(shares) for share in shares)
    receiver = {
        "capacity": 1 + sometimes(1, 1, 2 if small else 7),
        "packet_error": sometimes(0.02, 0.1 if small else 0.3),
        "false_alarm": sometimes(0.002, 0.01 if small else 0.4) / branching,
        "capture": sometimes(0.2, 0.7, 1),
    }
    inference = rng.choice(["", "skip", "cancellation"]) if depth and channels == 1 else ""
    if inference == "cancellation":
        receiver = {"capacity": receiver["capacity"], "cancellation": True}
        options["skip"] = rng.random() < 0.2
    elif inference == "skip":
        receiver["false_alarm"], options["skip"] = 0, True
    elif rng.random() < 0.4:
        options["max_attempts"] = rng.randint(1, int(math.log(size + 2, branching)) + 3)
    load = rng.choice(loads if small else [*loads, Poisson(size)])
    return Tree(load, channels, receiver=Receiver(**receiver), **options)


def small_cell(seed):
    """A tree for ``oracles.slots``, with late feedback, grants or power ramping."""
    rng, tree = random.Random(-seed), random_variant(seed, 1, 3)
    if not tree.receiver.cancellation:
        receiver = replace(tree.receiver, grants=rng.choice([None, 1, 2]), false_alarm=0)
        if rng.random() < 0.4:
            receiver = replace(receiver, packet_error=0.5, error_factor=rng.choice([0, 0.3]))
        tree = replace(tree, receiver=receiver)
        if tree.skip and receiver.error_factor < 1:  # Skipped levels multiply the states.
            tree = replace(tree, contenders=1)
    if tree.skip or tree.receiver.cancellation or rng.random() < 0.2:
        return tree
    order = rng.choice(["breadth", "queue"])
    return replace(tree, order=order, feedback_delay=rng.choice([1, 2, 3]))


@st.composite
def small_trees(draw):
    branching = draw(st.sampled_from([2, 2, 3, 4, 11, 64]))
    options = {"branching": branching, "max_attempts": draw(st.none() | st.integers(1, 5))}
    contenders = draw(st.integers(0, 14))
    if draw(st.booleans()):
        return Tree(contenders, draw(st.sampled_from([1, branching])), order="depth", **options)
    channels = draw(st.integers(1, 13) | st.just(math.inf))
    return Tree(contenders, channels, roots=draw(st.integers(1, min(channels, 13))), **options)
