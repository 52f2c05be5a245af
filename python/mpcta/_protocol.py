"""The protocol, slot by slot, for a host simulator with its own clock, radio and random numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from . import _core
from ._scenario import Tree, to_core
from ._support import checks
from ._support.public import public

_CODES = {outcome.name: outcome.value for outcome in _core.Outcome}
_OUTCOMES = {code: name for name, code in _CODES.items()}


def _encode(outcomes: Iterable[str]) -> bytes:
    if isinstance(outcomes, str | Mapping | Set) or not isinstance(outcomes, Iterable):
        raise TypeError(
            "outcomes must be a list with one entry for each channel in use, "
            f"not {type(outcomes).__name__}"
        )
    limit, names = _core.most_nodes_in_slot, tuple(_CODES)
    codes = bytes(
        _CODES[checks.choice("outcome", outcome, names)] for outcome in islice(outcomes, limit + 1)
    )
    if len(codes) > limit:
        raise ValueError(f"outcomes must have at most {limit} entries")
    return codes


@public
class Node(NamedTuple):
    """One use of one channel.

    Attributes:
        id: 0, 1, 2, ... in the order in which nodes get a channel.
        parent: The ``id`` of the collision that it comes from; ``None`` for a root. A skipped
            node has no ``id``, so its children name the collision whose contenders it holds.
        branch: Which child of its parent, or which root, it is.
        level: The number of its ancestors.
    """

    id: int
    parent: int | None
    branch: int
    level: int


@public
@dataclass(frozen=True)
class Feedback:
    """The broadcast that ends a slot: all that a ``Device`` needs from the receiver.

    Attributes:
        slot: The slot that it ends.
        level: The level of the node on channel 0. In queue order, others may have the next. For a
            slot with no node, it is the level of the next node.
        outcomes: ``"idle"``, ``"success"`` or ``"collision"`` for each channel that was in use.
    """

    slot: int
    level: int
    outcomes: tuple[str, ...]
    _codes: bytes = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        codes = _encode(self.outcomes)
        vars(self).update(
            slot=checks.integer("slot", self.slot, 0),
            level=checks.integer("level", self.level, 0),
            outcomes=tuple(_OUTCOMES[code] for code in codes),
            _codes=codes,
        )


@public
class Resolver:
    """Gives out the channels of one resolution.

    Call ``next_slot`` and ``report`` in turn until ``done``. It takes the rules of ``tree``,
    ignores its contenders, and believes what it is told: the host plays the tree's receiver.
    Cancellation is refused. A call out of order raises RuntimeError. A refused call changes
    nothing.

    With a ``feedback_delay``, that many more slots may be open while a report is outstanding. A
    slot may then have no node. When the reports come changes nothing that is sent.
    """

    def __init__(self, tree: Tree) -> None:
        self._machine = _core.Resolver(to_core(tree))

    def __repr__(self) -> str:
        return f"<Resolver {'done after' if self.done else 'at'} slot {self.slot - self.done}>"

    @property
    def done(self) -> bool:
        """Whether every node has been reported."""
        return self._machine.done

    @property
    def slot(self) -> int:
        """The slots reported so far: the index of the next to report; at the end, the length."""
        return self._machine.slot

    def next_slot(self) -> list[Node]:
        """Opens the next slot. Entry c is the node that has channel c; other channels are unused.

        Raises ValueError when false collisions have made the tree grow past the limits.
        """
        return [
            Node(number, parent if level else None, branch, level)
            for number, parent, branch, level in zip(
                *self._machine.next_slot().T.tolist(), strict=True
            )
        ]

    def report(self, outcomes: Iterable[str]) -> Feedback:
        """Closes the oldest open slot, and gives the broadcast for the devices.

        Args:
            outcomes: ``"idle"``, ``"success"`` or ``"collision"`` for each node of the slot. A
                success may decode several senders, and a collision may capture one.
        """
        codes = _encode(outcomes)
        slot, level = self._machine.report(codes)
        return Feedback(slot, level, tuple(_OUTCOMES[code] for code in codes))


@public
class Device:
    """Follows one resolution from slot 0, from the broadcasts and its own choices alone.

    In each slot: ``choose`` if it has ``choices``, send if it has a ``channel``, then ``hear`` the
    broadcast. It takes the rules of ``tree`` and ignores its contenders. A call out of order raises
    RuntimeError. A refused call changes nothing.

    With a ``feedback_delay``, a host may hand it each broadcast up to so many slots late, and ask
    for its ``channel_in`` the present slot. The "coming slot" is the one after the last it heard.
    """

    def __init__(self, tree: Tree) -> None:
        self._machine = _core.Device(to_core(tree))

    def __repr__(self) -> str:
        return f"<Device {self.state}, attempts={self.attempts}>"

    @property
    def state(self) -> str:
        """``"choosing"``, ``"waiting"`` or ``"sending"``, and in the end one of three.

        ``"succeeded"``: it was acknowledged. ``"outage"``: its last allowed attempt was reported as
        a collision. ``"dropped"``: its node was reported idle, or as another device's success.
        """
        return self._machine.state.name

    @property
    def done(self) -> bool:
        """Whether it has succeeded, is in outage or was dropped."""
        return self._machine.done

    @property
    def attempts(self) -> int:
        """The transmissions whose outcome it has heard."""
        return self._machine.attempts

    @property
    def delay(self) -> int | None:
        """The slot in which it succeeded; ``None`` unless it has."""
        return self._machine.delay

    @property
    def choices(self) -> int:
        """The number of roots or branches that it has to pick from now, or 0."""
        return self._machine.choices

    @property
    def channel(self) -> int | None:
        """The channel on which it sends in the coming slot, or ``None``. It must have chosen."""
        return self._machine.channel

    def channel_in(self, slot: int) -> int | None:
        """The same in ``slot``, which is the coming one or up to ``feedback_delay`` later."""
        return self._machine.channel_in(checks.integer("slot", slot))

    def choose(self, choice: int) -> None:
        """Takes the host's draw from 0 to ``choices - 1``.

        While ``attempts`` is 0 it is of a root, and uniform. Later it is of a branch, with the
        chances of the tree's ``split``.
        """
        self._machine.choose(checks.integer("choice", choice))

    def hear(
        self, feedback: Feedback, *, acknowledged: bool = True, captured: bool = False
    ) -> None:
        """Takes each slot's broadcast in turn. Once the device is done, it ignores them.

        Args:
            feedback: What ``Resolver.report`` returned.
            acknowledged: If its own channel was a success, whether the receiver decoded this device
                and not another.
            captured: Whether the receiver decoded this device although others collided with it.
                It then succeeds, and they split.
        """
        checks.instance("feedback", feedback, Feedback)
        self._machine.hear(
            feedback.slot,
            feedback.level,
            feedback._codes,
            checks.switch("acknowledged", acknowledged),
            checks.switch("captured", captured),
        )
