"""Writing strict JSON, which has no numbers for infinity and NaN.

Result files are encoded by msgspec, which is faster and never writes such numbers either.
"""

import json
from typing import Any

from ..model._errors import TooLargeError

_TAG = "$float"
_SPELLINGS = {"Infinity": "inf", "-Infinity": "-inf", "NaN": "nan"}


def json_text(document: object, *, tagged: bool = False, **options: Any) -> str:
    """Return strict JSON, in which infinity is "inf" and NaN is null.

    With `tagged` they are {"$float": "inf"} and {"$float": "nan"}, which `untagged` can tell from
    text. The `options` are those of `json.dumps`.
    """

    def spelled(constant: str) -> object:
        if tagged:
            return {_TAG: _SPELLINGS[constant]}
        return None if constant == "NaN" else _SPELLINGS[constant]

    try:
        return json.dumps(document, allow_nan=False, **options)
    except ValueError:
        finite = json.loads(json.dumps(document, **options), parse_constant=spelled)
        return json.dumps(finite, allow_nan=False, **options)


def untagged(document: Any) -> Any:
    """Return a document with the numbers that `json_text` has tagged put back."""

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(restored, value))
        if not isinstance(value, dict):
            return value
        if list(value) == [_TAG] and value[_TAG] in _SPELLINGS.values():
            return float(value[_TAG])
        return dict(zip(value, map(restored, value.values()), strict=True))

    try:
        return restored(document)
    except RecursionError:
        raise TooLargeError("it is nested too deeply") from None
