"""Many resolutions in a row."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import _core
from .._support.public import public
from .access import Access, Aloha, rule_of
from .arrivals import Arrivals, Stream
from .scenario import Scenario


@dataclass(frozen=True, init=False, eq=False, repr=False)
class _Arrivals:
    """As the last base of a class, it gives that class its first field."""

    arrivals: Arrivals


@public
@dataclass(frozen=True, repr=False)
class Traffic(Scenario, _Arrivals):
    """Contenders that keep arriving: frozen, hashable, and checked when it is built.

    A contender's delay counts from the first slot in which it could send. The other arguments are
    those of ``Tree``; ALOHA takes only ``receiver``, ``max_attempts`` and ``feedback_delay``.

    Args:
        arrivals: A ``Stream``, a ``Burst`` or ``Recorded`` counts.
        channels: The nodes that fit in one slot.
        access: ``"gated"``, a ``Window``, ``"free"``, ``"spare"`` or ``Aloha``. Spare access
            has queue order, and takes no ``roots``.
    """

    _: KW_ONLY
    access: Access = "gated"

    def __post_init__(self) -> None:
        if not isinstance(self.arrivals, Arrivals):
            raise TypeError(
                f"arrivals must be a Stream, Burst or Recorded, not {type(self.arrivals).__name__}"
            )
        if isinstance(self.access, str):
            vars(self)["access"] = rule_of(self.access)._tag
            if self.access == "spare" and isinstance(self.order, str) and self.order == "breadth":
                vars(self)["order"] = "queue"  # In place of the default.
        super().__post_init__()

    @property
    def _source(self) -> Arrivals:
        return self.arrivals

    def _to_core(self) -> _core.Traffic:
        access = rule_of(self.access)._to_core()
        return _core.Traffic(self.arrivals._to_core(), self._core_options(), access)

    def _analyze(self, tolerance: float, execution: _core.Execution) -> _core.Result:
        return _core.analyze_traffic(self._to_core(), tolerance, execution)

    def _simulate(
        self, size: int | _core.RareTail, seed: int, execution: _core.Execution
    ) -> _core.Simulation:
        if isinstance(size, _core.RareTail):
            return _core.simulate_traffic_tail(self._to_core(), size, seed, execution)
        return _core.simulate_traffic(self._to_core(), size, seed, execution)

    def _check_analysis(self, tolerance: float, execution: _core.Execution) -> None:
        self._analyze(tolerance, execution)  # A steady state learns its rounding last.

    def _check_simulation(self, count: int, execution: _core.Execution) -> None:
        _core.check_traffic_simulation(self._to_core(), count, execution)

    def _stable_rate(self, execution: _core.Execution) -> float:
        return _core.max_rate(self._core_rules(), rule_of(self.access)._to_core(), execution)

    def _aloha_state(self) -> str | None:
        may_jam = isinstance(self.access, Aloha) and isinstance(self.arrivals, Stream)
        return _core.aloha_state(self._to_core()) if may_jam else None

    def _rules_text(self) -> str:
        rule, tree = rule_of(self.access), super()._rules_text()
        if not rule._grows_trees:
            tree = tree.removeprefix(f"branching {self.branching}").removeprefix(", ")
        if "order" in rule._unused:
            tree = tree.replace(", queue order", "")
        return ", ".join(filter(None, [rule._text(), tree]))

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | rule_of(self.access)._columns()

    def _traits(self, but: str = "") -> dict[str, str]:
        rule, traits = rule_of(self.access), super()._traits(but)
        traits = {name: words for name, words in traits.items() if name not in rule._unused}
        return {"access": rule._text(but)} | traits
