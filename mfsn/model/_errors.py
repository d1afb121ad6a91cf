"""The errors that mfsn raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place, the cause and, where there is one, the remedy."""


class TooLargeError(InputError):
    """Valid input that is past a stated limit."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of an InputError, so that each layer adds what it knows."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
