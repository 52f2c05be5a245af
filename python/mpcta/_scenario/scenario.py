"""What the layers above may ask of any scenario, so that none of them branches on its kind."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import Any, TypeVar

from .._support.words import counted
from .loads import Source
from .options import own_options
from .tree_options import TreeOptions

S = TypeVar("S", bound="Scenario")


class Scenario(TreeOptions):
    """A ``Tree`` or ``Traffic``: contenders from some source, and rules."""

    @property
    def _source(self) -> Source:
        raise NotImplementedError

    def _analyze(self, tolerance: float, execution: Any) -> Any:
        """The core's exact laws."""
        raise NotImplementedError

    def _work_group(self, tolerance: float) -> Hashable:
        """Scenarios with the same group are cheap to analyze together; ``None`` stands alone."""
        return None

    def _simulate(self, size: Any, seed: int, execution: Any) -> Any:
        """The core's simulation, of a rare tail or of so many of what its source is measured in."""
        raise NotImplementedError

    def _check_analysis(self, tolerance: float, execution: Any) -> None:
        """Refuses what ``_analyze`` would."""
        raise NotImplementedError

    def _check_simulation(self, count: int, execution: Any) -> None:
        """Refuses what ``_simulate`` would before it starts."""
        raise NotImplementedError

    def _stable_rate(self, execution: Any) -> float:
        """The greatest rate of a stream that these rules carry."""
        raise NotImplementedError

    def _aloha_state(self) -> str | None:
        """Where ALOHA has two states, the one that it is mostly in: flowing or jammed."""
        return None

    def _text(self) -> str:
        channels = counted(self.channels, "channel")
        return f"{self._source._text()} on {channels}, {self._rules_text()}".removesuffix(", ")

    def _columns(self) -> dict[str, Any]:
        whole = self.channels % self.branching == 0
        frames = self.channels // self.branching if whole else self.channels / self.branching
        return self._source._columns() | super()._columns() | {"frames": frames}

    def _traits(self, but: str = "") -> dict[str, str]:
        """For a legend, the words for each way in which scenarios differ, ``but`` for a column."""
        source = self._source
        traits = {"contenders": source._legend()}
        if but in ("contenders", "rate"):
            traits["contenders"] = source._family()
        elif any(one.name == but for one, _ in source._settings()):
            traits["contenders"] = ", ".join(source._words(but))
        for one, value in (pair for pair in self._settings() if pair[0].name != but):
            symbol = one.symbol and f"{one.symbol} = {value:,}".replace("inf", "\N{INFINITY}")
            traits[one.name] = symbol or one.words(value)
        return traits

    def _with(self: S, **flat: Any) -> S:
        """A copy with some fields or options changed, the receiver's too."""
        heard = {name: flat.pop(name) for name in own_options(type(self.receiver)) if name in flat}
        if heard:
            flat["receiver"] = dataclasses.replace(self.receiver, **heard)
        return dataclasses.replace(self, **flat)


def checked(name: str, value: object) -> Scenario:
    if not isinstance(value, Scenario):
        raise TypeError(f"{name} must be a Tree or Traffic, not {type(value).__name__}")
    return value
