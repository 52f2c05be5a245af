"""The library's errors in the command's terms: ``roots=12`` becomes ``--roots 12``."""

from __future__ import annotations

from argparse import Namespace

from .._scenario import OPTIONS
from .._support.messages import Message, Part, Setting, SimulateCall

_ALIASES = {"mean": "contenders", "devices": "contenders", "probability": "binomial", "rng": "seed"}
_OF_OTHER_COMMANDS = ("access", "method", "runs", "slots", "tail", "tolerance", *OPTIONS)


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def in_flags(message: str, args: Namespace) -> str:
    """Plain text stays as it is; a ``Message`` has its settings spelled as flags."""

    def spell(setting: Setting) -> str:
        name = _ALIASES.get(setting.name, setting.name)
        if name == "slots" and getattr(args, "span", None) is not None:
            name = "span"  # Those of a burst, which is never measured in slots.
        if not (name in _OF_OTHER_COMMANDS or hasattr(args, name)):
            return str(setting)
        value = setting.value
        if name in OPTIONS and value is not None:
            form = OPTIONS[name].kind.form
            value = value.strip("()").replace(" ", "") if form == "reals" else value
            value = None if form == "switch" else value
        return flag_of(name) if value is None else f"{flag_of(name)} {value}"

    def spell_call(part: Part) -> Part:
        if not isinstance(part, SimulateCall):
            return part
        command = "--method simulate" if args.command == "sweep" else "mpcta simulate"
        return Message(f"{command} ", part.size)

    parts = Message(*map(spell_call, Message(message).parts))
    text: str = parts.respelled(spell)
    frames = getattr(args, "frames", None)
    if isinstance(frames, int) and any(one.name == "channels" for one in parts.settings()):
        text += f" (the channels are --frames {frames} times the branching)"
    return text
