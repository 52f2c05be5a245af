"""The library's errors in the command's terms: ``roots=12`` becomes ``--roots 12``."""

from __future__ import annotations

import argparse
import re

_ALIASES = {"mean": "contenders", "devices": "contenders", "probability": "binomial", "rng": "seed"}
_ALWAYS = ("channels", "max_attempts", "method", "runs", "tolerance")

# A tree's repr stays as it is, and so does a path that happens to hold an equals sign.
_SETTING = re.compile(
    r"Tree\((?:[^()]|\([^()]*\))*\)"
    r"|(?<![^\s(])(?P<name>[a-z_]+)=(?:(?P<quote>['\"])(?P<text>.+?)(?P=quote))?"
    r"|\bmax_attempts\b"
)


def in_flags(message: str, args: argparse.Namespace) -> str:
    def rewrite(match: re.Match[str]) -> str:
        if match[0] == "max_attempts":
            return "--max-attempts"
        name = _ALIASES.get(match["name"], match["name"])
        if name is None or not (name in _ALWAYS or hasattr(args, name)):
            return match[0]
        return f"--{name.replace('_', '-')} {match['text'] or ''}"

    message = _SETTING.sub(rewrite, message)
    frames = getattr(args, "frames", None)
    if isinstance(frames, int) and "--channels" in message:
        message += f" (the channels are --frames {frames} times the branching)"
    return message
