"""Traffic over every option, and its comparison with the device oracle."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mpcta import Aloha, Receiver, Window


def random_rules(rng):
    """The channels and the options of any valid traffic."""
    access = rng.choice(["gated", "gated", Window(rng.randint(5, 9)), "free", "aloha"])
    errors = {
        name: rng.choice([0, 0, chance])
        for name, chance in {"packet_error": 0.2, "false_alarm": 0.08, "capture": 0.5}.items()
    }
    capacity, attempts = rng.choice([1, 1, 2, 3]), rng.choice([None, None, 1, 2, 4])
    if access == "aloha":
        access = Aloha(rng.choice([1, 2, 7, 8]), barring=rng.choice([0, 0.6]))
        options = {"max_attempts": attempts or 7, "receiver": Receiver(capacity, **errors)}
        return rng.choice([1, 2, 5, 40, math.inf]), options | {"access": access}

    branching, roots = rng.choice([2, 2, 3, 4, 5]), rng.choice([1, 1, 2, 3])
    weights = [rng.uniform(1, 3) for _ in range(branching)]
    split = rng.choice([None, tuple(weight / sum(weights) for weight in weights)])
    order = "depth" if access == "free" else rng.choice(["breadth", "queue", "depth"])
    channels, inference = rng.choice([1, 2, 3, 7, math.inf]), None
    if order == "depth":
        channels = 1 if access == "free" else rng.choice([1, 1, 1, branching])
        roots = roots if channels == 1 and access != "free" else 1
    if order == "depth" and channels == 1:
        inference = rng.choice([None, "skip", None if access == "free" else "cancellation"])
    if inference == "cancellation":
        errors = {"cancellation": True}
    if inference == "skip":
        errors["false_alarm"] = 0
    return channels, {
        "access": access,
        "branching": branching,
        "roots": roots,
        "order": order,
        "split": split,
        "max_attempts": None if inference else attempts,
        "skip": inference == "skip" or (inference == "cancellation" and rng.random() < 0.5),
        "receiver": Receiver(capacity, **errors),
    }


def check_against(sample, seen):
    """Within five standard errors of the difference.

    The oracle's own error is too small for what it has seldom seen. So it is at least what a
    sample of its size would have, by the spread of the larger one.
    """
    units = len(seen.attempts.totals)
    times_larger = (sample.slots or sample.runs) / seen.size

    def agrees(estimate, value, error=0.0):
        spread = math.hypot(max(estimate.error, error * math.sqrt(times_larger)), error)
        # For a figure with no error of its own: what five of the oracle's units could add.
        unseen = (
            0
            if error
            else 5
            / units
            * (estimate.error == 0)
            / max(np.mean(seen.attempts.totals) * bool(sample.slots), 1)
        )
        return value == pytest.approx(estimate.value, abs=5 * spread + unseen + 1e-9)

    for name in ("delay", "attempts", "length"):
        law, other = getattr(sample, name), getattr(seen, name)
        if sum(other.totals) > 20:
            assert agrees(other.mean(), law.mean(), law.mean_se()), name
            for k in law.ppf([0.3, 0.8]):
                assert agrees(other.sf(k), law.sf(k), law.sf_se(k)), (name, k)
    assert agrees(seen.outage, sample.outage, sample.outage_se)
    if sample.nodes is not None:
        for name, count in sample.nodes._asdict().items():
            assert count == math.inf or agrees(seen.nodes[name], count), name
    if sample.backlog is not None:
        for slot in (0, 3, int(sample.length.mean() / 2)):
            for name in "backlog", "successes", "collisions":
                mean = getattr(sample, name)[slot : slot + 1].sum()
                least_error = math.sqrt(mean % 1 * (1 - mean % 1) / sample.runs)  # Of any count.
                assert agrees(getattr(seen, name)(slot), mean, least_error), (name, slot)
    assert agrees(seen.collision_probability, sample.collision_probability)
    assert agrees(seen.offered_load, sample.offered_load)
    if sum(seen.delay.totals) > 20:
        error = 0 if sample.outage else sample.attempts.mean_se()  # Else the two means differ.
        assert agrees(seen.attempts_to_success, sample.attempts_to_success, error)


def random_cell(rng):
    """The same with the options of real cells."""
    channels, options = random_rules(rng)
    access, receiver = options["access"], options["receiver"]
    if not receiver.cancellation:
        error = rng.choice([receiver.packet_error, 0.4])
        ramping = {"packet_error": error, "error_factor": rng.choice([1, 0, 0.5]) if error else 1}
        options["receiver"] = replace(receiver, grants=rng.choice([None, 1, 2, 3]), **ramping)
    if options.get("order") != "depth":
        options["feedback_delay"] = rng.choice([0, 1, 1, 3])
    if isinstance(access, Aloha) and access.barring:
        options["access"] = replace(access, barring_time=rng.choice([None, 1, 6.5]))
    elif isinstance(access, Window):
        width = access.slots * (1 + 2 * options.get("feedback_delay", 0))
        options["access"] = Window(width + rng.choice([0, 0.3, 0.9]))
    elif options.get("order") in ("breadth", "queue") and rng.random() < 0.6:
        options |= {"access": "spare", "order": "queue", "roots": 1}
        channels = 9 if channels == math.inf and receiver.false_alarm else channels
    return channels, options
