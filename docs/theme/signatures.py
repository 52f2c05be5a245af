"""Gives the API page the real signatures, where the source has inherited fields or a constant."""

import dataclasses
import inspect

import griffe

import mpcta


class Signatures(griffe.Extension):
    def on_package(self, *, pkg, **_):
        tolerance = inspect.signature(mpcta.analyze).parameters["tolerance"].default
        pkg["analyze"].parameters["tolerance"].default = repr(tolerance)
        for name in mpcta.__all__:
            kind = getattr(mpcta, name)
            if dataclasses.is_dataclass(kind):
                parameters = map(parameter, inspect.signature(kind).parameters.values())
                constructor = griffe.Function("__init__", parameters=griffe.Parameters(*parameters))
                pkg[name].final_target.set_member("__init__", constructor)


def parameter(real):
    return griffe.Parameter(
        real.name,
        annotation=real.annotation,
        kind=griffe.ParameterKind[real.kind.name.lower()],
        default=None if real.default is real.empty else repr(real.default),
    )
