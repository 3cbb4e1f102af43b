"""What a caller can say about a network that is to be read."""

import math
from collections.abc import Sized
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypedDict

from rstp.edgelist import crs_text
from rstp.errors import InputError
from rstp.geometry.units import METRES

KINDS = ("links", "sites", "matrix")


class ReadOptions(TypedDict, total=False):
    """The fields of ``Options`` as keywords, so that an editor can complete them."""

    source: str | int | None
    target: str | int | None
    lower: str | int | None
    upper: str | int | None
    value: str | int | None
    quantiles: tuple[float, float] | None
    spread: float | None
    merge: bool
    encoding: str | None
    separator: str | None
    decimal: str | None
    sheet: str | None
    deviation: str | int | None
    sigmas: float | None
    missing: float | None
    upper_matrix: Any
    nodes: Any
    distance: bool
    factors: tuple[float, float] | None
    format: str | None
    layer: str | None
    x: str | int | None
    y: str | int | None
    name: str | int | None
    crs: Any
    skip_unplaced: bool
    times: str | int | None
    snap: float | str | None
    keep_zeros: bool
    join_crossings: bool
    zone: str | int | None
    maximize: bool
    largest_component: bool


@dataclass(frozen=True, kw_only=True)
class Options:
    """The docstring of ``read`` explains each."""

    source: str | int | None = None
    target: str | int | None = None
    lower: str | int | None = None
    upper: str | int | None = None
    value: str | int | None = None
    quantiles: tuple[float, float] | None = None
    spread: float | None = None
    merge: bool = False
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    deviation: str | int | None = None
    sigmas: float | None = None
    missing: float | None = None
    upper_matrix: Any = None
    nodes: Any = None
    distance: bool = False
    factors: tuple[float, float] | None = None
    format: str | None = None
    layer: str | None = None
    x: str | int | None = None
    y: str | int | None = None
    name: str | int | None = None
    crs: Any = None
    skip_unplaced: bool = False
    times: str | int | None = None
    snap: float | str | None = None
    keep_zeros: bool = False
    join_crossings: bool = False
    zone: str | int | None = None
    maximize: bool = False
    largest_component: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "crs", crs_text(self.crs))
        object.__setattr__(self, "format", self.format and str(self.format).lower())
        if self.join_crossings and self.snap is None:
            object.__setattr__(self, "snap", 0)
        if self.maximize and self.distance:
            raise InputError("--distance makes the lengths the costs, so leave out --maximize")
        if self.kind == "sites" and not self.distance:
            raise InputError(
                "sites have no costs of their own: add --distance, with --spread or --factors"
            )
        if self.kind != "links" and self.names_columns and self.kind:
            raise InputError(f"--source, --target and the costs' columns are not for {self.kind}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"the separator must be one character, not {self.separator!r}")
        if self.spread is not None and not _rising(0, self.spread, 1):
            raise InputError(f"the spread must be from 0 to 1 (0.1 is 10%), not {self.spread!r}")
        if self.quantiles is not None and not (
            len(self.quantiles) == 2 and _rising(0, *self.quantiles, 1)
        ):
            raise InputError(
                f"quantiles must be two rising fractions such as 0.05 0.95, not {self.quantiles!r}"
            )
        if self.factors is not None and not (
            isinstance(self.factors, Sized)
            and len(self.factors) == 2
            and _rising(0, *self.factors, 1e100)
        ):
            raise InputError(
                f"factors must be two rising numbers from 0, such as 1 1.5, not {self.factors!r}"
            )
        if self.spread is not None and self.factors is not None:
            raise InputError("give a spread or factors: not both")
        others = (
            self.lower,
            self.upper,
            self.value,
            self.quantiles,
            self.upper_matrix,
            self.missing,
        )
        if self.distance and (self.wants_deviation or any(one is not None for one in others)):
            raise InputError(
                "with distance the costs are lengths, so give only a spread or factors"
            )
        if self.distance and not self.widens:
            raise InputError(
                "a distance is one value a link: give the uncertainty with --spread, such as "
                "--spread 10%, or with --factors, such as --factors 1 1.5"
            )
        if self.distance and self.times is not None:
            raise InputError(
                "--distance makes the lengths the costs. To multiply each link's own prices by its "
                "length, use --times distance alone"
            )
        if self.snap is not None and not _rising(0, self.snap_distance[0], 1e100):
            raise InputError(
                f"snap must be a distance, 0 or more, such as --snap 5m, not {self.snap!r}"
            )
        if self.snap is not None and any(
            own is not None for own in (self.source, self.target, self.nodes)
        ):
            raise InputError("with --snap the lines make the nodes, so name no ends and no nodes")
        if self.keep_zeros and self.missing == 0:
            raise InputError("give --keep-zeros or --missing 0: not both")
        if self.sigmas is not None and not _rising(0, self.sigmas, 1e9):
            raise InputError(f"sigmas must be a number, 0 or more, not {self.sigmas!r}")
        if self.missing is not None and not _rising(self.missing):
            raise InputError(f"missing must be a number such as -1, not {self.missing!r}")
        if self.wants_deviation and (self.widens or self.quantiles is not None):
            raise InputError("give a deviation, or else quantiles and spread: not both")
        if self.wants_values and (self.lower is not None or self.upper is not None):
            raise InputError("give lower and upper, or else value, quantiles and spread: not both")

    @property
    def kind(self) -> Any:
        """What the flags say that the input holds: "links", "sites", "matrix" or None."""
        if self.format in KINDS:
            return self.format
        if self.names_places and self.nodes is None:  # else they speak of the nodes' file
            return "sites"
        return "links" if self.names_columns else None

    @property
    def snap_distance(self) -> tuple[float, str]:
        """The number, and its unit if it has one."""
        if not isinstance(self.snap, str):
            return self.snap or 0, ""
        text = self.snap.strip()
        unit = max((unit for unit in METRES if text.endswith(unit)), key=len, default="")
        try:
            return float(text.removesuffix(unit)), unit
        except ValueError:
            return math.nan, ""

    @property
    def multiplier(self) -> tuple[str | int | None, str]:
        """``times`` as a column or "distance", and the unit that its lengths are wanted in."""
        name, _, unit = str(self.times).rpartition(":")
        return (name, unit) if name and unit in METRES else (self.times, "")

    @property
    def needs_geometry(self) -> bool:
        return self.distance or self.multiplier[0] == "distance" or self.snap is not None

    @property
    def names_places(self) -> bool:
        return any(column is not None for column in (self.x, self.y, self.name))

    @property
    def wants_values(self) -> bool:
        given = (self.value, self.quantiles)
        return self.wants_deviation or self.widens or any(option is not None for option in given)

    @property
    def widens(self) -> bool:
        return self.spread is not None or self.factors is not None

    @property
    def wants_deviation(self) -> bool:
        return self.deviation is not None or self.sigmas is not None

    @property
    def names_columns(self) -> bool:
        given = (self.source, self.target, self.lower, self.upper, self.value)
        return any(column is not None for column in given)


def _rising(*numbers: Any) -> bool:
    real = all(isinstance(number, Real) and not math.isnan(number) for number in numbers)
    return real and list(numbers) == sorted(numbers)
