"""How contenders that keep arriving reach the channels."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, TypeAlias

from .. import _core
from .._support.messages import WAY_OUT, refusal, setting
from .._support.public import public
from .._support.words import counted, number
from .options import CHANCE, SLOTS, SPAN, SPAN_OR_NONE, Described, option
from .tree_options import RULES


class AccessRule(Described):
    _grows_trees: ClassVar[bool] = True
    _unused: ClassVar[frozenset[str]] = frozenset()  # The options of a tree that it does not take.

    def _text(self, but: str = "") -> str:
        usual = f"{self._tag} access" if self._grows_trees else "ALOHA"
        words = self._words(but)
        return ", ".join(words if words and self._grows_trees else [usual, *words])

    def _columns(self) -> dict[str, Any]:
        return {"access": self._tag} | super()._columns()

    @staticmethod
    def _checked(access: Any) -> Any:
        _core.Traffic(_core.Stream(0), {}, access)
        return access


class _Gated(AccessRule):
    _tag = "gated"

    def _to_core(self) -> _core.Gated:
        return _core.Gated(False)


class _Spare(AccessRule):
    _tag = "spare"
    _unused = frozenset({"roots", "order"})

    def _to_core(self) -> _core.Gated:
        return _core.Gated(True)


class _Free(AccessRule):
    _tag = "free"

    def _to_core(self) -> _core.Free:
        return _core.Free()


@public
@dataclass(frozen=True, repr=False)
class Window(AccessRule):
    """Each tree takes the contenders of the oldest ``slots`` slots that no tree has taken yet.

    It may be any number from 1. Contenders then count as having come at uniform instants.
    """

    _tag = "window"
    slots: int | float = option(
        SPAN,
        "each tree takes the arrivals of at most so many slots",
        lambda count: f"window of {counted(count, 'slot')}",
        axis="window (slots)",
        name="window",
    )

    def _to_core(self) -> Any:
        if not 1 <= self.slots <= _core.most_recorded_slots:
            most = _core.most_recorded_slots
            raise refusal(
                setting("window", self.slots), f" must be at least 1 and at most {most} slots"
            )
        return _core.Window(int(self.slots), self.slots % 1)


@public
@dataclass(frozen=True, repr=False)
class Aloha(AccessRule):
    """No tree: a contender sends on a uniform channel, from the slot in which it is ready.

    Args:
        backoff: After a failure it sends again in one of so many next slots, uniformly.
        barring: Until its first attempt, the chance that it is held back for such a wait, each time
            that it is due.
        barring_time: A wait of its own for one that is held back, in slots: from 0.7 to 1.3 times
            this, rounded up, as in LTE. LTE's barring factor is 1 - ``barring``.
    """

    _tag = "aloha"
    _grows_trees = False
    _unused = frozenset(RULES.keys() - _core.aloha_options)
    backoff: int = option(
        SLOTS,
        "ALOHA, with a retry in one of so many next slots",
        "backoff {}".format,
        axis="backoff (slots)",
    )
    _: KW_ONLY
    barring: float = option(
        CHANCE,
        "the chance that ALOHA holds back a first attempt",
        lambda chance: f"barring {number(chance)}",
        axis="barring",
        default=0.0,
    )
    barring_time: int | float | None = option(
        SPAN_OR_NONE,
        "the mean wait of one that is held back, as in LTE (default: as for a retry)",
        lambda slots: f"barring time {number(slots)}",
        axis="barring time (slots)",
        default=None,
    )

    def _to_core(self) -> Any:
        if self.barring_time == 0:  # The core would take it for none.
            raise refusal(setting("barring_time", 0), " must be above 0", WAY_OUT, "leave it out")
        return self._checked(_core.Aloha(self.backoff, self.barring, self.barring_time or 0))


Access: TypeAlias = str | Window | Aloha
NAMED = {rule._tag: rule for rule in (_Gated(), _Free(), _Spare())}


def rule_of(access: object) -> AccessRule:
    if isinstance(access, Window | Aloha):
        return access
    if not isinstance(access, str) or access not in NAMED:
        raise refusal(
            setting("access", access),
            " is unknown: use 'gated', 'free', 'spare', Window(slots) or Aloha(backoff)",
        )
    return NAMED[access]
