"""The channels and the options of a tree, which every scenario has."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import _core
from .._support import checks
from .._support.messages import WAY_OUT, refusal, setting
from .._support.public import public
from .._support.words import counted, number, numbers
from . import options
from .options import Described, Option, option, own_options


@public
@dataclass(frozen=True, repr=False)
class Receiver(Described):
    """What becomes of a node. The default is a perfect receiver.

    Args:
        capacity: The most contenders that it decodes in one node, up to 64.
        packet_error: The chance that a node within the capacity is a collision all the same.
        false_alarm: The chance that an empty node is taken for a collision.
        capture: The chance that one contender succeeds in a node above the capacity.
        cancellation: Whether it keeps each collision and subtracts the packets that it decodes.
        grants: The most successes in a slot, given in channel order; ``None`` for no limit. A node
            that finds too few left for all its contenders is a collision.
        error_factor: Each level, or in ALOHA each earlier attempt, multiplies ``packet_error`` by
            this, as under power ramping.
    """

    capacity: int = option(
        options.COUNT,
        "the most contenders decoded in one node",
        "capacity {}".format,
        axis="receiver capacity",
        default=1,
    )
    _: KW_ONLY
    packet_error: float = option(
        options.CHANCE,
        "the chance that a node within the capacity is lost",
        lambda chance: f"packet error {number(chance)}",
        axis="packet error",
        default=0.0,
    )
    false_alarm: float = option(
        options.CHANCE,
        "the chance that an empty node is taken for a collision",
        lambda chance: f"false alarm {number(chance)}",
        axis="false alarm",
        default=0.0,
    )
    capture: float = option(
        options.CHANCE,
        "the chance that one succeeds in a node above the capacity",
        lambda chance: f"capture {number(chance)}",
        axis="capture",
        default=0.0,
    )
    cancellation: bool = option(
        options.SWITCH,
        "subtract decoded packets from earlier collisions",
        lambda on: "cancellation" if on else "no cancellation",
        default=False,
    )
    grants: int | None = option(
        options.LIMIT,
        "the most successes in a slot (default: no limit)",
        lambda count: counted(count, "grant") if count else "unlimited grants",
        axis="grants per slot",
        default=None,
    )
    error_factor: float = option(
        options.CHANCE,
        "what each further attempt multiplies the packet error by",
        lambda factor: f"error factor {number(factor)}",
        axis="error factor",
        default=1.0,
    )

    def _to_core(self) -> _core.Tree:
        """The most tolerant tree that has this receiver."""
        tolerant = {"order": _core.Order.depth} if self.cancellation else {"max_attempts": 1}
        return _core.Tree(0, _core_options(self) | tolerant)


def _core_options(described: Described) -> dict[str, Any]:
    values = vars(described)  # A tree that 0.1.0 pickled lacks the later options.
    return {
        name: one.kind.to_core(values[name])
        for name, one in own_options(type(described)).items()
        if values.get(name, one.default) != one.default
    }


_PERFECT = Receiver()
_ORDERS = {"breadth": "breadth first", "depth": "depth first", "queue": "queue order"}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class TreeOptions(Described):
    """A new option is a field here or in ``Receiver``; see docs/methods/contributing.md."""

    channels: int | float = option(
        options.COUNT_OR_INF,
        "channels in a slot, or inf",
        lambda count: counted(count, "channel"),
        symbol="H",
        axis="channels H",
    )
    _: KW_ONLY
    branching: int = option(
        options.COUNT,
        "children of a collision",
        "branching {}".format,
        symbol="Q",
        axis="branching Q",
        default=2,
    )
    roots: int = option(
        options.COUNT_OR_ALL,
        "nodes of level 0, or all for one on each channel",
        lambda count: counted(count, "root"),
        axis="roots",
        default=1,
    )
    max_attempts: int | None = option(
        options.LIMIT,
        "give up after so many attempts (default: never)",
        lambda count: f"at most {counted(count, 'attempt')}" if count else "unlimited attempts",
        axis="attempts allowed",
        default=None,
    )
    order: str = option(
        options.word(_core.Order.__members__),
        "the order in which nodes are sent",
        _ORDERS.get,
        default="breadth",
    )
    split: tuple[float, ...] | None = option(
        options.CHANCES_OR_NONE,
        "the chance of each child, such as 0.4,0.6 (default: uniform)",
        lambda chances: f"split {numbers(chances)}" if chances else "uniform split",
        axis="chance of the first child",
        default=None,
    )
    skip: bool = option(
        options.SWITCH,
        "split a last child unsent when its siblings were all idle",
        lambda on: "skipping" if on else "no skipping",
        default=False,
    )
    receiver: Receiver = _PERFECT
    feedback_delay: int = option(
        options.SLOTS,
        "slots by which feedback is late, or with --slot a time",
        lambda count: f"feedback {counted(count, 'slot')} late" if count else "prompt feedback",
        axis="feedback delay (slots)",
        default=0,
    )

    def __post_init__(self) -> None:
        checks.instance("receiver", self.receiver, Receiver)
        roots: object = self.roots
        if isinstance(roots, str):
            checks.choice("roots", roots, ["all"])
            if checks.real("channels", self.channels) == math.inf:
                raise refusal(
                    setting("roots", roots),
                    " has no count on ",
                    setting("channels", math.inf),
                    WAY_OUT,
                    "give a number of roots",
                )
            vars(self)["roots"] = self.channels
        super().__post_init__()

    def _settings(self) -> Iterator[tuple[Option, Any]]:
        yield from super()._settings()
        yield from self.receiver._settings()

    def _core_options(self) -> dict[str, Any]:
        heard = {} if self.receiver is _PERFECT else _core_options(self.receiver)
        return _core_options(self) | heard

    def _core_rules(self, contenders: Any = 0) -> _core.Tree:
        return _core.Tree(contenders, self._core_options())

    @property
    def _can_give_up(self) -> bool:
        """Whether contenders can end in outage."""
        return self.max_attempts is not None

    def _rules_text(self) -> str:
        """The branching, and every other option but the channels that is not at its default."""
        return ", ".join(
            one.words(value)
            for one, value in self._settings()
            if one.name == "branching" or (one.name != "channels" and value != one.default)
        )


RULES = {one.name: one for kind in (TreeOptions, Receiver) for one in own_options(kind).values()}
"""Every option of a tree by its flat name, the receiver's included."""


def nested(flat: dict[str, Any]) -> dict[str, Any]:
    """Keyword arguments for a scenario, with the receiver's options moved into a ``Receiver``."""
    heard = {name: flat[name] for name in own_options(Receiver) if name in flat}
    rest = {name: value for name, value in flat.items() if name not in heard}
    if not heard:
        return rest
    if "receiver" in rest:
        raise TypeError(f"give either receiver or its {' and '.join(heard)}, not both")
    return rest | {"receiver": Receiver(**heard)}


def channels_of(frames: object, branching: object = 2) -> int | float:
    """The channels of the paper's G ``frames`` per slot."""
    factor = checks.integer("branching", branching)
    _core.Tree(0, {"branching": factor})
    if checks.real("frames", frames) == math.inf:
        return math.inf
    return checks.integer("frames", frames, 1) * factor
