"""The package's exceptions and its one kind of warning."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from bw_stonewall.wording import listing, quoted

_MOST_SHOWN = 50
# Control characters but tab and newline, those that reorder a line, and what XML cannot hold.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_MOST_WARNINGS = 10
_MOST_SUGGESTED = 7
_listeners: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())


def printable(text: str) -> str:
    """Text with a mark in place of each character that could steer a terminal or break an SVG."""
    return _UNPRINTABLE.sub("\ufffd", text)


class StonewallError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(StonewallError, ValueError):
    """Bad input. `problems` holds one line for each fault, with its place and cause."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        lines = [problems] if isinstance(problems, str) else problems
        self.problems = list(dict.fromkeys(map(printable, lines)))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return listing(self.problems, _MOST_SHOWN, "\n")


class ProjectError(StonewallError):
    """A Brightway project cannot be written, or its model cannot be dated correctly."""


class StonewallWarning(UserWarning):
    """The result stands, but there is something to know before relying on it."""


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The warnings that the block gives, so that a saved result can carry them too."""
    messages: list[str] = []
    token = _listeners.set((*_listeners.get(), messages))
    try:
        yield messages
    finally:
        _listeners.reset(token)


def warn(messages: Iterable[object]) -> None:
    """Give a StonewallWarning for each text or notice."""
    for message in map(printable, map(str, messages)):
        for listener in _listeners.get():
            listener.append(message)
        warnings.warn(message, StonewallWarning, stacklevel=3)


def warn_of_some(messages: Iterable[object], about: str) -> None:
    """Give the first few of what may be thousands of warnings, and say how many are left."""
    messages = list(messages)
    warn(messages[:_MOST_WARNINGS])
    if len(messages) > _MOST_WARNINGS:
        warn([f"... and {len(messages) - _MOST_WARNINGS:,} more warnings about {about}."])


def did_you_mean(names: Iterable[str]) -> str:
    """Offer these names, in a sentence with a leading space."""
    return f" Did you mean {listing(quoted(names), _MOST_SUGGESTED, last='or')}?"


def _closest(typed: str, names: Iterable[str]) -> list[str]:
    """The closest name. If two are as close, either is mere chance, so all near them count."""
    close = difflib.get_close_matches(typed, names, n=_MOST_SUGGESTED)
    likeness = [difflib.SequenceMatcher(a=name, b=typed).ratio() for name in close]
    if len(close) < 2 or likeness[0] != likeness[1]:
        return close[:1]
    return [name for name, ratio in zip(close, likeness, strict=True) if ratio > likeness[0] - 0.1]


def suggest(word: object, known: Iterable[str]) -> str:
    """The way out of a mistyped name, as a sentence with a leading space."""
    by_lower = {name.lower(): name for name in known}
    if close := _closest(str(word).lower()[:200], by_lower):
        return did_you_mean(by_lower[name] for name in close)
    if 0 < len(by_lower) <= 20:
        return f" Choose from: {', '.join(by_lower.values())}."
    return ""


def within(place: str, problem: str) -> str:
    """Put `place` before a problem, which may start with a narrower place of its own."""
    if not place:
        return problem
    narrower = problem.startswith(
        (
            'wall "',
            "wall #",
            "layer ",
            'material "',
            'process "',
            "row ",
            'sheet "',
            'element "',
            'building "',
            "building #",
            "part ",
        )
    )
    return f"{place}{', ' if narrower else ': '}{problem}"


@contextmanager
def located(place: str, problems: list[str] | None = None) -> Iterator[None]:
    """Name `place` in any InputError from the block. With a list, collect instead of raising."""
    try:
        yield
    except InputError as error:
        found = [within(place, problem) for problem in error.problems]
        if problems is None:
            raise InputError(found) from None
        problems.extend(found)
