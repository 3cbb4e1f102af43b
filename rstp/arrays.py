"""The array types in use, and exact arithmetic on costs."""

import math

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Shorts = NDArray[np.int16]
Bytes = NDArray[np.uint8]  # read-only

_EXACT_POWERS_OF_TEN = 23


def as_decimals(values: Floats) -> tuple[Ints, int] | None:
    """Write ``values`` as whole numbers over ``10**places``, or return None if they are not short.

    Short means whole and below 2**53, or 15 digits at most: a float then names one decimal only.
    """
    largest = float(np.abs(values).max(initial=0))
    for places in range(_EXACT_POWERS_OF_TEN):
        scale = 10.0**places
        if largest * scale >= (1e15 if places else 2**53):
            break
        if len(values) and round(values.item(0) * scale) / scale != values.item(0):
            continue
        whole = np.rint(values * scale)
        if (whole / scale == values).all():
            return whole.astype(np.int64), places
    return None


def exact_sum(values: Floats) -> float:
    """The sum, rounded once. Short decimals add up as decimals: 0.1 + 0.2 is 0.3."""
    if decimals := as_decimals(values):
        whole, places = decimals
        return sum(whole.tolist()) / 10**places
    return math.fsum(values.tolist())


def sort_keys(values: Floats) -> Ints:
    """Whole numbers that compare exactly as ``values`` do, for kernels that only compare."""
    bits = values.view(np.int64)
    if bits.min(initial=0) >= 0:
        return bits
    return np.where(bits < 0, -(bits & np.iinfo(np.int64).max), bits)


def number(value: float) -> str:
    """The shortest text that reads back as ``value``, with no trailing ``.0``."""
    return repr(float(value)).removesuffix(".0")


def find_all(values: Ints, wanted: Ints) -> Ints:
    """The place in ``values`` of each of ``wanted``, all of which must be there."""
    places = np.flatnonzero(np.isin(values, wanted))
    places = places[np.argsort(values[places])]
    return places[np.searchsorted(values[places], wanted)]
