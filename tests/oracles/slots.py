"""Small trees under any rules, slot by slot: every list of waiting nodes, with its probability.

A waiting entry is ``(kind, contenders, attempts left)``. The cost grows steeply with the
contenders, the branching and the false alarms: four or five contenders take about a second.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import stats

from mpcta import Binomial, Poisson

NODE = "takes a channel"
UNSPLIT = "stands for its children"
RECOVERED = "succeeds with what went before"
WAIT = ("a slot spent waiting for feedback", 0, 0)

ENDLESS = 1000  # Attempts that stand for no limit, where a node must know its level.
NEGLIGIBLE = 1e-20  # A state is not followed until it is at least this likely.
END = ((), ())


@dataclass(frozen=True)
class Enumerated:
    """``delay[d]``, ``length[t]`` and ``attempts[a]`` are probabilities, and ``nodes`` the mean
    numbers of idle, successful and collided nodes. ``lost`` is the mass that was not followed.
    Under grants, the attempts have only their mean."""

    delay: np.ndarray
    length: np.ndarray
    attempts: np.ndarray
    mean_attempts: float
    outage: float
    nodes: tuple
    lost: float


@cache
def placements(contenders, chances):
    """Each way for the contenders to pick among nodes of these chances, with its probability."""
    found = []
    for picks in itertools.combinations_with_replacement(range(len(chances)), contenders):
        sizes = tuple(picks.count(node) for node in range(len(chances)))
        ways = math.factorial(contenders) // math.prod(map(math.factorial, sizes))
        found.append((sizes, ways * math.prod(chances[node] for node in picks)))
    return found


def attempts_of(tree):
    return tree.max_attempts or (math.inf if tree.receiver.error_factor == 1 else ENDLESS)


def starts(tree):
    """The roots, with their probabilities."""
    load = tree.contenders
    if isinstance(load, Poisson):
        law = enumerate(stats.poisson.pmf(range(100), load.mean))
    elif isinstance(load, Binomial):
        law = enumerate(stats.binom.pmf(range(100), load.devices, load.probability))
    else:
        law = [(load, 1.0)]
    return [
        (tuple((NODE, size, attempts_of(tree)) for size in sizes), weight * chance)
        for contenders, weight in law
        if weight > NEGLIGIBLE
        for sizes, chance in placements(contenders, (1 / tree.roots,) * tree.roots)
    ]


def receptions(tree, node, grants=math.inf):
    """``(chance, successes, what it counts as, entries left behind)`` for a node that is sent."""
    _, size, left = node
    receiver = tree.receiver

    def collision(chance, captured=0):
        if left == 1:
            return chance, captured, 2, ()
        if size == 0:  # Spelt out, so that equal states look equal.
            return chance, 0, 2, ((NODE, 0, left - 1),) * tree.branching
        return chance, captured, 2, ((UNSPLIT, size - captured, left - 1),)

    if size == 0:
        found = [(1 - receiver.false_alarm, 0, 0, ()), collision(receiver.false_alarm)]
    elif size <= receiver.capacity:
        level = 0 if left == math.inf else attempts_of(tree) - left
        lost = 1 if size > grants else receiver.packet_error * receiver.error_factor**level
        found = [(1 - lost, size, 1, ()), collision(lost)]
    else:
        capture = receiver.capture if grants else 0
        found = [collision(1 - capture), collision(capture, 1)]
    return [reception for reception in found if reception[0] > 0]


def children(tree, collision):
    """The entries that a collision can split into, with their probabilities."""
    _, contenders, left = collision
    chances = tree.split or (1,) * tree.branching
    for sizes, chance in placements(contenders, tuple(p / math.fsum(chances) for p in chances)):
        entries = [(NODE, size, left) for size in sizes]
        if tree.receiver.cancellation or (tree.skip and not any(sizes[:-1])):
            entries[-1] = (UNSPLIT, sizes[-1], left - 1)
        if tree.receiver.cancellation:
            for child in range(1, tree.branching):
                if (later := sum(sizes[child:])) <= tree.receiver.capacity:
                    entries[child:] = [(RECOVERED, later, left)] if later else []
                    break
        yield tuple(entries), chance


class Protocol:
    """A state is the entries that may go in the next slot, and those kept for later: for the next
    level, or in a queue those of each slot whose feedback has yet to come."""

    def __init__(self, tree):
        self.tree = tree
        self.children = cache(lambda collision: list(children(tree, collision)))
        self.send = cache(self.send)

    def slots(self, waiting, room):
        """Each list of nodes that the next slot can hold, with what still waits and its chance."""
        if not waiting or room == 0:
            yield (), waiting, 1.0
        elif waiting[0] == WAIT:
            yield (), waiting[1:], 1.0
        elif waiting[0][0] == UNSPLIT:
            for entries, chance in self.children(waiting[0]):
                for sent, rest, more in self.slots(entries + waiting[1:], room):
                    yield sent, rest, chance * more
        else:
            for sent, rest, chance in self.slots(waiting[1:], room - 1):
                yield (waiting[0], *sent), rest, chance

    def send(self, nodes):
        """The law of the entries that a slot leaves, and its mean successes and node counts."""
        law, tally = {((), self.tree.receiver.grants or math.inf): 1.0}, np.zeros(5)
        for node in nodes:
            before, law = law, defaultdict(float)
            for (earlier, grants), weight in before.items():
                for chance, successes, counted, entries in receptions(self.tree, node, grants):
                    tally[0] += weight * chance * successes
                    tally[1 + counted] += weight * chance
                    law[earlier + entries, grants - successes] += weight * chance
            tally[4] += node[1]
        return law, tally

    def after(self, rest, later, entries):
        """What may go in the next slot, and what is kept for later."""
        late = self.tree.feedback_delay
        if self.tree.order == "depth":
            return entries + rest, ()
        if self.tree.order == "queue":
            heard, *later = *(later or [()] * late), entries
            return rest + heard, tuple(later) if any(later) else ()
        later += entries
        return (rest, later) if rest or not later else ((WAIT,) * late + later, ())

    def step(self, state):
        """The law of the state after one slot, and that slot's tally."""
        following, total = defaultdict(float), np.zeros(5)
        for sent, rest, chance in self.slots(state[0], self.tree.channels):
            law, tally = self.send(sent)
            total += chance * tally
            for (entries, _), more in law.items():
                waiting, later = self.after(rest, state[1], entries)
                while waiting and waiting[0][0] == RECOVERED:
                    total[0] += chance * more * waiting[0][1]
                    waiting = waiting[1:]
                following[waiting, later] += chance * more
        return following, total


def run_slots(protocol, roots):
    """The tally of each slot, and the chance of each length."""
    numbers = defaultdict(itertools.count(1).__next__, {END: 0})
    first = [numbers[nodes, ()] for nodes, _ in roots]
    weights = np.bincount(first, [weight for _, weight in roots])
    moves, followed = np.zeros((0, 3)), {0: np.zeros(5)}
    state_tallies, tallies, lengths = np.zeros((len(weights), 5)), [], [0.0]
    while weights.max() > NEGLIGIBLE:
        states, found = list(numbers), []
        for number in np.flatnonzero(weights > NEGLIGIBLE).tolist():
            if number not in followed:
                following, followed[number] = protocol.step(states[number])
                state_tallies[number] = followed[number]
                found += [(number, numbers[state], chance) for state, chance in following.items()]
        tallies.append(weights @ state_tallies)
        moves = np.concatenate([moves, np.reshape(found, (-1, 3))])
        sources, targets = moves[:, :2].T.astype(int)
        weights = np.bincount(targets, weights[sources] * moves[:, 2], len(numbers))
        state_tallies = np.pad(state_tallies, [(0, len(numbers) - len(state_tallies)), (0, 0)])
        lengths.append(weights[0])
        weights[0] = 0
    return np.array(tallies), np.array(lengths)


def count_attempts(protocol, roots):
    """The mean number of contenders that end after each number of transmissions, and that give up.

    No contender's count depends on when the other nodes are sent, so a census of entries will do.
    """
    census, ended, given_up = defaultdict(float), defaultdict(float), 0.0
    for nodes, weight in roots:
        for node in nodes:
            census[node, 0] += weight
    while census:
        current, census = census, defaultdict(float)
        for ((kind, size, left), sent), weight in current.items():
            if size == 0 or weight < NEGLIGIBLE / 1e6:
                continue
            if kind == RECOVERED:
                ended[sent] += weight * size
            elif kind == UNSPLIT:
                for entries, chance in protocol.children((kind, size, left)):
                    for entry in entries:
                        census[entry, sent] += weight * chance
            else:
                for chance, successes, _, entries in receptions(protocol.tree, (kind, size, left)):
                    ended[sent + 1] += weight * chance * (successes if entries else size)
                    given_up += 0 if entries else weight * chance * (size - successes)
                    for entry in entries:
                        census[entry, sent + 1] += weight * chance
    return np.array([ended[sent] for sent in range(max(ended, default=0) + 1)]), given_up


@cache
def enumerate_slots(tree):
    """The laws of ``tree``. The delay is empty where nobody succeeds. Where there is nobody, the
    attempts are 1 and the delay is empty too."""
    protocol, roots = Protocol(tree), starts(tree)
    tallies, length = run_slots(protocol, roots)
    ended, given_up = count_attempts(protocol, roots)
    successes, contenders = tallies[:, 0], ended.sum()
    if tree.receiver.grants:  # The census knows no slots.
        ended, given_up = np.zeros(0), max(contenders - successes.sum(), 0)
    lost = 1 - math.fsum(length)
    assert abs(lost) < 1e-13, f"{tree} is too large to enumerate"
    return Enumerated(
        delay=successes / successes.sum() if successes.any() else np.zeros(0),
        length=length,
        attempts=ended / contenders if contenders else np.array([0.0, 1.0]),
        mean_attempts=tallies[:, 4].sum() / contenders if contenders else 1.0,
        outage=given_up / contenders if contenders else 0.0,
        nodes=tuple(tallies[:, 1:4].sum(axis=0).tolist()),
        lost=lost,
    )
