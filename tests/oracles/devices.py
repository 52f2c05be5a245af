"""Traffic, device by device and slot by slot, straight from the definitions.

    seen = observe(Traffic(Stream(0.3), 1), slots=50_000, seed=1)
    value, error = seen.delay.mean()  # Or seen.delay.sf(9), seen.outage, seen.nodes["idle"], ...

A standard error takes a run as its unit. A stream is cut into `BATCHES` units after a warm-up, so
each of those must be much longer than the backlog's memory.
"""

import itertools
import math
import random
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from mpcta import Aloha, Burst, Stream, Window

BATCHES = 40


class Estimate(NamedTuple):
    value: float
    error: float


def ratio(tops, bottoms):
    """The sum of `tops` over that of `bottoms`, which have an entry for each independent unit."""
    tops, bottoms = np.array(tops, float), np.array(bottoms, float)
    if not bottoms.any():
        return Estimate(math.nan, math.inf)
    value = tops.sum() / bottoms.sum()
    spread = np.std(tops - value * bottoms, ddof=1) if len(tops) > 1 else math.inf
    return Estimate(float(value), float(spread * math.sqrt(len(tops)) / bottoms.sum()))


class Law:
    def __init__(self, counters):
        self.counters = counters
        self.totals = [counter.total() for counter in counters]

    def expect(self, function):
        sums = [sum(function(k) * n for k, n in counter.items()) for counter in self.counters]
        return ratio(sums, self.totals)

    def mean(self):
        return self.expect(lambda value: value)

    def sf(self, k):
        return self.expect(lambda value: value > k)


@dataclass(eq=False)
class Device:
    ready: int
    came: float  # An instant in the slot's width before `ready`.
    attempts: int = 0


@dataclass
class Unit:
    """What happened in one run or batch."""

    delay: Counter = field(default_factory=Counter)
    attempts: Counter = field(default_factory=Counter)
    length: Counter = field(default_factory=Counter)
    nodes: Counter = field(default_factory=Counter)
    backlog: list = field(default_factory=list)
    successes: list = field(default_factory=list)
    collisions: list = field(default_factory=list)
    lost: int = 0
    slots: int = 0
    shared: int = 0  # Nodes with two or more senders.
    sent: int = 0
    sent_by_successes: int = 0


class Cell:
    """Each access rule and order is a generator that yields once at the end of every slot."""

    def __init__(self, traffic, counts, rng):
        self.rules, self.receiver, self.rng = traffic, traffic.receiver, rng
        self.counts, self.waiting = counts, deque()
        self.now, self.present, self.unit = -1, 0, Unit()
        self.roots = traffic.channels if traffic.roots == "all" else traffic.roots
        self.late = traffic.feedback_delay
        if isinstance(traffic.access, Aloha):
            self.slots = self.aloha()
        else:
            self.slots = self.spare() if traffic.access == "spare" else self.trees()

    def step(self):
        self.now += 1
        count = next(self.counts)
        self.present += count
        instants = sorted(self.now - self.rng.random() for _ in range(count))
        self.waiting.extend(Device(self.now, instant) for instant in instants)
        self.decoded = self.shared = 0
        self.unit.slots += 1
        next(self.slots)

    def take(self, through):
        taken = []
        while self.waiting and self.waiting[0].came <= through:
            taken.append(self.waiting.popleft())
        return taken

    def leave(self, devices, *, decoded):
        for device in devices:
            self.present -= 1
            self.unit.attempts[device.attempts] += 1
            if decoded:
                self.decoded += 1
                self.unit.sent_by_successes += device.attempts
                self.unit.delay[self.now - device.ready] += 1
            else:
                self.unit.lost += 1

    def send(self, devices, level):
        """What the receiver makes of a node, and who is left in it."""
        receiver, chance = self.receiver, self.rng.random()
        for device in devices:
            device.attempts += 1
        self.unit.sent += len(devices)
        self.shared += len(devices) > 1
        self.unit.shared += len(devices) > 1
        grants = (receiver.grants or math.inf) - self.decoded
        if not devices:
            outcome = "collided" if chance < receiver.false_alarm else "idle"
        elif len(devices) <= receiver.capacity:
            lost = chance < receiver.packet_error * receiver.error_factor**level
            outcome = "collided" if lost or len(devices) > grants else "successful"
        else:
            outcome = "collided"
            if chance < receiver.capture and grants >= 1:
                lucky = self.rng.choice(devices)
                self.leave([lucky], decoded=True)
                devices = [device for device in devices if device is not lucky]
        self.unit.nodes[outcome] += 1
        if outcome == "successful":
            self.leave(devices, decoded=True)
        return outcome, devices

    def deal(self, devices, size, weights=None):
        nodes = [[] for _ in range(size)]
        for device in devices:
            self.rng.choices(nodes, weights)[0].append(device)
        return nodes

    def split(self, devices):
        return self.deal(devices, self.rules.branching, self.rules.split)

    def send_in_tree(self, devices, level):
        """The outcome, and the children that are to be sent."""
        if self.rules.access == "free":
            devices = devices + self.take(self.now)
        outcome, devices = self.send(devices, level)
        if outcome != "collided":
            return outcome, []
        if level + 1 == self.rules.max_attempts:
            self.leave(devices, decoded=False)
            return outcome, []
        return outcome, self.split(devices)

    def by_level(self, nodes):
        for level in itertools.count():
            if not nodes:
                return
            yield from [None] * (self.late if level else 0)
            width, children = min(self.rules.channels, len(nodes)), []
            for first in range(0, len(nodes), width):
                for node in nodes[first : first + width]:
                    children += self.send_in_tree(node, level)[1]
                yield
            nodes = children

    def by_queue(self, roots):
        queue = deque((root, 0, self.now) for root in roots)
        while queue:
            self.send_from(queue, self.rules.channels)
            yield

    def send_from(self, queue, room):
        """The first nodes whose parents' feedback has come. Returns the channels left."""
        while room and queue and queue[0][2] <= self.now:
            node, level, _ = queue.popleft()
            self.send_into(queue, node, level)
            room -= 1
        return room

    def send_into(self, queue, node, level):
        known = self.now + 1 + self.late
        queue.extend((child, level + 1, known) for child in self.send_in_tree(node, level)[1])

    def spare(self):
        queue = deque()
        while True:
            if room := self.send_from(queue, self.rules.channels):
                for root in self.on_channels(self.take(self.now), room):
                    self.send_into(queue, root, 0)
            yield

    def on_channels(self, devices, channels):
        """On unlimited channels each is alone, and the idle ones go uncounted."""
        if channels < math.inf:
            return self.deal(devices, channels)
        return [[device] for device in self.rng.sample(devices, len(devices))]

    def by_frame(self, frame, level=0):
        frames = [self.send_in_tree(node, level)[1] for node in frame]
        yield
        for children in filter(None, frames):
            yield from self.by_frame(children, level + 1)

    def by_node(self, roots):
        """A slot's end comes only once all that can be inferred from it has been."""
        for root in roots:
            subtree = self.subtree(root, 0)
            next(subtree)
            yield from subtree
            yield

    def subtree(self, node, level, *, sent=True):
        """Yields before each node that it sends, and returns the outcome of the first."""
        if sent:
            yield
            outcome, children = self.send_in_tree(node, level)
        else:
            outcome, children = "collided", self.split(node)
        heard = []
        for index, child in enumerate(children[:-1]):
            heard.append((yield from self.subtree(child, level + 1)))
            later = [device for sibling in children[index + 1 :] for device in sibling]
            if self.receiver.cancellation and len(later) <= self.receiver.capacity:
                self.leave(later, decoded=True)
                return outcome
        if children:
            known = self.receiver.cancellation or (self.rules.skip and set(heard) == {"idle"})
            yield from self.subtree(children[-1], level + 1, sent=not known)
        return outcome

    def trees(self):
        rules, taken = self.rules, -1
        window = rules.access.slots if isinstance(rules.access, Window) else math.inf
        depth = self.by_node if rules.channels == 1 else self.by_frame
        order = {"breadth": self.by_level, "queue": self.by_queue, "depth": depth}[rules.order]
        while True:
            start, taken = self.now, min(self.now, taken + window)
            yield from order(self.deal(self.take(taken), self.roots))
            self.unit.length[self.now - start] += 1
            yield from [None] * self.late

    def aloha(self):
        access, channels, due = self.rules.access, self.rules.channels, defaultdict(list)

        def wait(device):
            slots = self.rng.randint(1, access.backoff)
            if device.attempts:
                slots += self.late
            elif access.barring_time:
                slots = math.ceil(self.rng.uniform(0.7, 1.3) * access.barring_time)
            due[self.now + slots].append(device)

        while True:
            senders = []
            for device in due.pop(self.now, []) + self.take(self.now):
                if device.attempts == 0 and self.rng.random() < access.barring:
                    wait(device)
                else:
                    senders.append(device)
            for node in self.on_channels(senders, channels):
                outcome, devices = self.send(node, max((one.attempts for one in node), default=0))
                for device in devices if outcome == "collided" else []:
                    if device.attempts == self.rules.max_attempts:
                        self.leave([device], decoded=False)
                    else:
                        wait(device)
            yield


def _run(traffic, rng, generator):
    arrivals = traffic.arrivals
    if isinstance(arrivals, Burst):
        ready = arrivals.slots * generator.beta(*arrivals.shape, arrivals.devices)
        counts = np.bincount(np.minimum(ready.astype(int), arrivals.slots - 1)).tolist()
    else:
        counts = np.trim_zeros(list(arrivals.counts), "b")
    cell = Cell(traffic, itertools.chain(counts, itertools.repeat(0)), rng)
    while cell.present or cell.now + 1 < max(len(counts), 1):
        cell.step()
        cell.unit.backlog.append(cell.present)
        cell.unit.successes.append(cell.decoded)
        cell.unit.collisions.append(cell.shared)
    cell.unit.length = Counter([cell.now + 1])
    return cell.unit


def _batches(traffic, slots, rng, generator):
    size = slots // BATCHES
    counts = generator.poisson(traffic.arrivals.rate, size * (BATCHES + 4))
    cell, units = Cell(traffic, iter(counts.tolist()), rng), []
    for _ in range(BATCHES + 4):
        cell.unit = Unit()
        units.append(cell.unit)
        for _ in range(size):
            cell.step()
    return units[4:]


def observe(traffic, runs=None, *, slots=None, seed=0):
    """The laws `delay`, `attempts` and `length`; an `Estimate` of `outage`, of each of `nodes` and
    of the load's figures; and, but for a stream, one of `backlog(slot)` and the like."""
    rng, generator = random.Random(seed), np.random.default_rng(seed)
    if isinstance(traffic.arrivals, Stream):
        units = _batches(traffic, slots, rng, generator)
    else:
        units = [_run(traffic, rng, generator) for _ in range(runs)]
    delay, attempts, length = (
        Law([getattr(unit, name) for unit in units]) for name in ("delay", "attempts", "length")
    )

    def by_slot(name):
        rows = [getattr(unit, name) for unit in units]
        return lambda slot: ratio([sum(row[slot : slot + 1]) for row in rows], [1] * len(rows))

    def per_channel(name):
        counts = [getattr(unit, name) / traffic.channels for unit in units]
        return ratio(counts, [unit.slots for unit in units])

    return SimpleNamespace(
        size=slots or runs,
        delay=delay,
        attempts=attempts,
        length=length,
        outage=ratio([unit.lost for unit in units], attempts.totals),
        nodes={
            name: ratio([unit.nodes[name] for unit in units], length.totals)
            for name in ("idle", "successful", "collided")
        },
        backlog=by_slot("backlog"),
        successes=by_slot("successes"),
        collisions=by_slot("collisions"),
        collision_probability=per_channel("shared"),
        offered_load=per_channel("sent"),
        attempts_to_success=ratio([unit.sent_by_successes for unit in units], delay.totals),
    )
