"""How contenders that keep arriving reach the channels."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, TypeAlias

from .. import _core
from .._support.messages import Message, refusal, setting
from .._support.public import public
from .._support.words import counted, number
from .options import CHANCE, SLOTS, Described, option


class AccessRule(Described):
    _grows_trees: ClassVar[bool] = True

    def _text(self, but: str = "") -> str:
        usual = f"{self._tag} access" if self._grows_trees else "ALOHA"
        words = self._words(but)
        return ", ".join(words if words and self._grows_trees else [usual, *words])

    def _columns(self) -> dict[str, Any]:
        return {"access": self._tag} | super()._columns()

    @staticmethod
    def _checked(access: Any) -> Any:
        _core.Traffic(_core.Stream(0), _core.Tree(0, {}), access)
        return access


class _Gated(AccessRule):
    _tag = "gated"

    def _to_core(self) -> _core.Gated:
        return _core.Gated()


class _Free(AccessRule):
    _tag = "free"

    def _to_core(self) -> _core.Free:
        return _core.Free()


@public
@dataclass(frozen=True, repr=False)
class Window(AccessRule):
    """Each tree takes the contenders of the oldest ``slots`` slots that no tree has taken yet."""

    _tag = "window"
    slots: int = option(
        SLOTS,
        "each tree takes the arrivals of at most so many slots",
        lambda count: f"window of {counted(count, 'slot')}",
        axis="window (slots)",
        name="window",
    )

    def _to_core(self) -> Any:
        try:
            return self._checked(_core.Window(self.slots))
        except ValueError as error:  # The core names it as its flag does.
            raise refusal("the slots of ", Message.of(error)) from None


@public
@dataclass(frozen=True, repr=False)
class Aloha(AccessRule):
    """No tree: a contender sends on a uniform channel, from the slot in which it is ready.

    Args:
        backoff: After a failure it sends again in one of so many next slots, uniformly.
        barring: Until its first attempt, the chance that it is held back for such a wait, each time
            that it is due.
    """

    _tag = "aloha"
    _grows_trees = False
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

    def _to_core(self) -> Any:
        return self._checked(_core.Aloha(self.backoff, self.barring))


Access: TypeAlias = str | Window | Aloha
NAMED = {rule._tag: rule for rule in (_Gated(), _Free())}


def rule_of(access: object) -> AccessRule:
    if isinstance(access, Window | Aloha):
        return access
    if not isinstance(access, str) or access not in NAMED:
        raise refusal(
            setting("access", access),
            " is unknown: use 'gated', 'free', Window(slots) or Aloha(backoff)",
        )
    return NAMED[access]
