"""The errors and warnings that mfsn raises on purpose."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place, the cause and, where there is one, the remedy."""


class TooLargeError(InputError):
    """Valid input that is past a stated limit."""


class InputWarning(UserWarning):
    """Something that mfsn assumed or worked around, and that the user should know of."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of an InputError, so that each layer adds what it knows."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
