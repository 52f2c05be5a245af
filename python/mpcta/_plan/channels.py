"""The fewest channels for a target: docs/methods/planning.md, "What the searches rely on"."""

from __future__ import annotations

import contextlib
import math

from .. import _core
from .._scenario import Scenario, Tree
from .._support import units
from .._support.chance import Chance
from .._support.messages import WAY_OUT, Message, Setting, refusal, setting
from .._support.words import counted
from . import advice, laws, proofs
from .assessment import undecided
from .candidates import Answer, Candidates
from .parallel import grows_trees
from .search import first_true
from .target import Target, require_plannable

# A scan for arrivals takes every count up to the first of these. Then it steps by a 64th while the
# miss is near the allowed one, and otherwise by a quarter: each count costs a steady state.
_EVERY_COUNT, _NEAR_STEPS, _FAR_STEPS = 64, 64, 4
_NEAR_MISS = 1.25  # Times the allowed one: more than it oscillates among so many channels.
_ROOMY = 8  # With so many channels for each arrival, most contenders are alone on theirs.
_PAST_ANY_JAM = 2**20  # A simulation that is refused on so many channels has another fault.
_NO_GAIN = 0.99  # Twice the channels that leave this share of the miss have stopped helping.


class UnreachableError(ValueError):
    """No number of channels meets the target. The attributes describe the best scenario."""

    best: Message
    miss: Chance
    shortest_deadline: int | None


def nodes_per_contender(rules: Scenario) -> float:
    """In a large tree with a perfect receiver. It only serves first guesses."""
    return rules.branching / math.log(rules.branching) / rules.receiver.capacity


def _require_met(points: Candidates, channels: float, case: str = "", given: str = "") -> None:
    """Gives up unless the best scenario of the search, on ``channels``, meets the target."""
    if points.meets(channels):
        return
    points.require_decided(channels)
    found, scenario = points.assess(channels), points.build(channels)
    point, deadline, target = points[channels], points.deadline, points.target
    if target.sample and point.miss.value < target.miss:
        raise undecided(scenario, counted(channels, "channel"), point.miss, target)
    why = advice.shortfall(found, deadline) if found else point.refusal or ""
    best = Message(f"even {case or 'on ' + counted(channels, 'channel')} ", why)
    best = advice.with_way_out(best, advice.remedies(scenario, found, deadline, target))
    error = UnreachableError(
        Message(
            f"no number of channels meets a deadline of {counted(deadline, 'slot')} with ",
            f"reliability {units.percent(1 - target.miss)} ",
            f"for {given or scenario._source._text()}: ",
            best,
        )
    )
    error.best, error.miss = best, point.miss
    error.shortest_deadline = None if found is None else found.safe_deadline()
    raise error


def _depth_first(points: Candidates, narrowest: Scenario) -> Answer:
    """On one channel, or on as many as the branching if the other options allow that."""
    if narrowest.roots > 1:
        raise refusal(
            *(setting("order", "depth"), " sends ", setting("roots", narrowest.roots)),
            " on one channel, but the answer has a channel for each root",
            *(WAY_OUT, "leave out ", Setting("roots")),
        )
    if points.meets(1):
        return points.answer(1, None)
    widest = 1
    with contextlib.suppress(ValueError):
        widest = int(points.build(narrowest.branching).channels)
    _require_met(points, widest)
    return points.answer(widest, 1)


def _with_fixed_roots(points: Candidates, tree: Tree) -> int:
    """By bisection, since another channel moves no node to a later slot."""
    low, most, slots = tree.roots, _core.largest_count, points.deadline + 1
    if points[math.inf].refusal is None:
        _require_met(points, math.inf)
        nodes = tree._source._mean * nodes_per_contender(tree)
        guess = points.improved(nodes / slots, -1, low, most)
        if points[guess].refusal is None:
            return first_true(points.meets, low, most, guess, guess // slots)
    # The exact method may still take the smallest counts.
    return first_true(lambda count: points[count].meets is not False, low, most, low)


def _too_few_to_carry(scenario: Scenario, deadline: int, target: Target) -> int:
    """On fewer channels than this, the successes that the target needs do not fit."""
    source = scenario._source
    slots = 1 if source._measure == "slots" else (source._columns().get("span") or 1) + deadline
    needed = source._mean * float(1 - target.miss) / (scenario.receiver.capacity * slots)
    # The miss of a burst with a random load may fall on the runs that have most contenders.
    is_certain = not target.burst or source._columns()["load"] == "fixed"
    return max(math.floor(needed), 1) if is_certain else 1


def _with_a_root_on_each(points: Candidates, tree: Tree) -> int:
    """Takes the counts in turn, but skips each stretch that a proved bound rules out."""
    deadline, target, gentle = points.deadline, points.target, proofs.gentler(tree)
    alone = Candidates(lambda count: tree._with(contenders=1), "channel", deadline, target)
    if tree._source._mean and alone[1].refusal is None:
        _require_met(alone, 1, "for a contender alone", tree._source._text())

    def all_fail(low: int, high: int) -> bool:
        """The roots of ``low``, each with the load of one of ``high``, on ``high`` channels."""
        if gentle is None:
            return False
        load = gentle._source._shared(high / low)

        def bound(count: int) -> Tree:
            return gentle._with(contenders=load, channels=count, roots=low)

        return Candidates(bound, "channel", deadline, target)[high].meets is False

    low = _too_few_to_carry(tree, deadline, target)
    stretch = low // 2
    while True:
        if stretch <= 2:  # So few are as cheap to try as to bound.
            if points[low].meets is not False:
                return low
            low, stretch = low + 1, stretch + 1
        elif all_fail(low, low + stretch - 1):
            low, stretch = low + stretch, stretch * 3 // 2
        else:
            stretch //= 3


def _too_few_for_one_slot(stream: Scenario, all_roots: bool, deadline: int, target: Target) -> int:
    """With gated or windowed access, a contender's tree has at least the arrivals of its slot."""
    tree = laws.poisson_tree(stream, stream._source._mean)
    with contextlib.suppress(ValueError):  # Without an answer there is no bound.
        if proofs.grows_with_contenders(tree):
            return int(fewest_channels(tree, all_roots, deadline, target).value)
    return 1


def _for_arrivals(points: Candidates, narrowest: Scenario, all_roots: bool) -> int:
    """Finds a count that meets the target, and then tries the smaller ones in turn."""
    deadline, target = points.deadline, points.target

    def is_near(count: int) -> bool:
        return points[count].miss.value < _NEAR_MISS * target.miss

    if not all_roots and points[math.inf].meets is False:
        _require_met(points, math.inf)
    low = max(_too_few_to_carry(narrowest, deadline, target), narrowest.roots)
    if not target.sample and narrowest._source._measure == "slots":
        low = max(low, _too_few_for_one_slot(narrowest, all_roots, deadline, target))
    top, far_off = 2 ** (low - 1).bit_length(), 0
    while not points.meets(top):
        far_off = far_off if is_near(top) else top
        gains = points[2 * top].miss.value < _NO_GAIN * points[top].miss.value
        if points.jams(2 * top) and not all_roots and top < _PAST_ANY_JAM:
            gains = points.meets(math.inf)
        if top > _ROOMY * narrowest._source._mean and not gains:
            _require_met(points, 2 * top)
        top *= 2
    count = low
    while not points.meets(count := count if count <= _EVERY_COUNT else max(count, far_off)):
        low = count + 1
        step = 0 if low <= _EVERY_COUNT else low // (_NEAR_STEPS if is_near(count) else _FAR_STEPS)
        count = min(low + step, top)
    return first_true(points.meets, low, count)


def fewest_channels(narrowest: Scenario, all_roots: bool, deadline: int, target: Target) -> Answer:
    """``narrowest`` has one channel. With ``all_roots``, each channel gets a root."""
    require_plannable(narrowest, target)
    if all_roots and not grows_trees(narrowest):
        raise refusal("ALOHA has no tree", WAY_OUT, "leave out ", setting("roots", "all"))

    def build(count: float) -> Scenario:
        return narrowest._with(channels=count, roots=count if all_roots else narrowest.roots)

    points = Candidates(build, "channel", deadline, target)
    if narrowest.order == "depth":
        return _depth_first(points, narrowest)
    if not proofs.is_one_tree(narrowest) or narrowest.receiver.grants is not None:
        count = _for_arrivals(points, narrowest, all_roots)
        if count > narrowest.roots and points[count - 1].refusal is not None:
            return points.safe_answer(count, count - 1)
    elif all_roots:
        count = _with_a_root_on_each(points, narrowest)
    else:
        count = _with_fixed_roots(points, narrowest)
    points.require_decided(count)
    return points.answer(count, count - 1 if count > narrowest.roots else None)
