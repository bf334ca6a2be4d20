"""Exceptions and warnings, with the file and line that they are about."""

import inspect
import re
import warnings
from collections.abc import Iterable

from . import _native

# The whole text, the file and the line.
Message = tuple[str, str | None, int | None]

_FLAG = re.compile(r"(?<![^\s'(])--([a-z]+(?:-[a-z]+)*)(?: <[^>]*>(?:\.\.\.)?|(?![\w/]|\.\w))")


class _Located(Exception):
    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class Error(_Located):
    """Any failure of HydroGen's. `file` and `line`, from 1, say where, or are None."""


class InputError(Error, ValueError):
    """A mistake in a file or an argument, or a file that cannot be written."""


class NoSolutionError(Error):
    """A design that is not feasible, or hydraulics that did not converge."""


class HydrogenWarning(_Located, UserWarning):
    """Something that is probably not as meant. `file` and `line` say where, or are None."""


def in_keywords(text: str) -> str:
    """A message of the command's, with each flag spelt as its keyword."""
    return _FLAG.sub(lambda flag: flag[1].replace("-", "_"), text)


def exception(kind: type[Error], message: Message, earlier: list[Message]) -> Error:
    """What the compiled module raises. The warnings that came before may explain it."""
    text, file, line = message
    error = kind(in_keywords(text), file, line)
    for warning, _, _ in earlier:
        error.add_note(f"warning: {in_keywords(warning)}")
    return error


def warn(message: str, file: str | None = None, line: int | None = None) -> None:
    """Warns in the name of the line that called into the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(HydrogenWarning(in_keywords(message), file, line), stacklevel=level)


def warn_all(messages: Iterable[Message]) -> None:
    for message in messages:
        warn(*message)


def check_release(version: str) -> None:
    """Option indices and searches mean the same only within a release."""
    if version != _native.VERSION:
        raise InputError(f"the pickle is of HydroGen {version}, and this is {_native.VERSION}")
