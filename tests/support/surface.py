"""The public surface as plain data: signatures, members and flags. It runs on any release."""

import argparse
import inspect

import mfsn
from mfsn.cli._parser import build_parser


def parameters(function):
    """Rows of name, kind and default. None stands for a parameter that must be given."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def signatures():
    found = {}
    for name in mfsn.__all__:
        value = getattr(mfsn, name)
        if inspect.isclass(value) and issubclass(value, Exception):
            found[name] = [base.__name__ for base in value.__mro__]
            continue
        found[name] = parameters(value)
        for member, content in inspect.getmembers(value) if inspect.isclass(value) else ():
            if not member.startswith("_"):
                found[f"{name}.{member}"] = parameters(content) if callable(content) else []
    return found


def flags():
    """For each command, its positional arguments in order, and each flag's kind."""
    actions = build_parser()._actions
    commands = next(a for a in actions if isinstance(a, argparse._SubParsersAction)).choices
    return {
        name: {
            "positional": [a.dest for a in parser._actions if not a.option_strings],
            "required": [a.dest for a in parser._actions if a.required],
            "flags": {
                flag: type(action).__name__
                for action in parser._actions
                for flag in action.option_strings
            },
        }
        for name, parser in commands.items()
    }
