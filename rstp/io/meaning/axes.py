"""Choose the columns that hold coordinates."""

from typing import NamedTuple

from rstp.io.meaning.profile import is_numeric
from rstp.io.names import words_of
from rstp.io.raw import Column, Raw

_WORDS = (
    ({"lon", "lng", "long", "longitude"}, {"lat", "latitude"}),
    ({"x", "easting"}, {"y", "northing"}),
)


class Axes(NamedTuple):
    x: Column
    y: Column
    are_degrees: bool


def find_axes(raw: Raw, points: int = 1) -> list[Axes]:
    """The axes of each of so many ``points`` in a row, in their order; or none."""
    if raw.header is None:
        is_fit = (
            points == 1 and len(raw.columns) in (2, 3) and all(map(is_numeric, raw.columns[-2:]))
        )
        return [Axes(raw.columns[-2], raw.columns[-1], False)] if is_fit else []
    for words in _WORDS:
        xs, ys = ([c for c in raw.columns if own & {*words_of(c.name)}] for own in words)
        if len(xs) > points:  # "long" may be just a word, as in long_name
            xs = [column for column in xs if is_numeric(column)]
        if len(xs) == len(ys) == points and not {*xs} & {*ys}:
            return [Axes(x, y, words is _WORDS[0]) for x, y in zip(xs, ys, strict=True)]
    return []
