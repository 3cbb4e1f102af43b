"""Coordinate systems: what their numbers mean, and how to measure lengths in them."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rstp.arrays import Floats
from rstp.edgelist import PLANAR, WGS84
from rstp.errors import InputError
from rstp.geometry.lengths import EARTH_RADIUS, great_circle, in_space, straight
from rstp.geometry.sites import Metric

# The ways to write the one system that needs no library.
_WGS84 = re.compile(
    r"wgs ?84|(\+init=|urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"((epsg[:/]([\d.]*[:/])?)?4326|(ogc[:/]([\d.]*[:/])?)?crs:?84)",
    re.IGNORECASE,
)
_SHORT = {"metre": "m", "meter": "m", "kilometre": "km", "foot": "ft", "US survey foot": "US ft"}
_MOST_DISTORTION = 0.01
_PROBES = 500  # places at which a projection's distortion is measured
_PAIRED = 60  # and places between each two of which it is
_STEP = 100  # metres, of each probe
_CHORD_ERROR = 1e-9  # km


@dataclass(frozen=True)
class System:
    """Lengths in it are in ``unit``, which is blank if it is not known."""

    name: str = ""
    unit: str = ""
    degrees: float = 0  # in one of its own units, if its coordinates are angles
    metres: float = 0  # in ``unit``, if it is a projection
    projection: Any = field(default=None, compare=False)  # as pyproj has it

    def metric(self, points: Floats) -> tuple[Metric, str]:
        """How to measure between these points, and that in words."""
        if self.degrees:
            on_globe = in_space(points * self.degrees, True)
            return Metric(on_globe, great_circle, slack=_CHORD_ERROR), "in kilometres on the globe"
        planar = Metric(in_space(points, False), straight)
        if not self.projection:
            return planar, f"in the plane, in {self.unit or 'the unit of the coordinates'}"
        if (distortion := self._distortion(points)) <= _MOST_DISTORTION:
            return planar, f"in the plane of {self.name}, in {self.unit}"
        length = functools.partial(_great_circle_in, metres=self.metres)
        true = Metric(in_space(self._in_degrees(points), True), length, slack=_CHORD_ERROR)
        why = f"as {self.name} distorts them by up to {distortion:.1%} here"
        return true, f"in {self.unit} on the globe, {why}"

    def along(self, lines: Sequence[Any]) -> tuple[Floats, str]:
        """The length of each list of points, and in words how it was measured."""
        metric, how = self.metric(np.concatenate(lines))
        sizes = np.array([*map(len, lines)])
        steps = np.append(metric.length(metric.points[:-1], metric.points[1:]), 0)
        steps[np.cumsum(sizes) - 1] = 0  # from one line to the next
        return np.bincount(np.arange(len(lines)).repeat(sizes), steps).astype(float), how

    def flattened(self, points: Floats) -> Floats:
        """The points in a plane in which short distances are about true, in ``unit``."""
        if not self.degrees and (
            not self.projection or self._distortion(points) <= _MOST_DISTORTION
        ):
            return points
        import pyproj

        angles = points * self.degrees if self.degrees else self._in_degrees(points)
        x, y, z = in_space(angles, True).mean(axis=0)
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        around = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=1000 * EARTH_RADIUS)
        return np.column_stack(around(*angles.T)) / (self.metres or 1000)

    def _in_degrees(self, points: Floats, may_be_off: bool = False) -> Floats:
        """With ``may_be_off``, a point that is off the map is infinite and no error."""
        import pyproj

        angles = self.projection.geodetic_crs
        try:
            back = pyproj.Transformer.from_crs(self.projection, angles, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{self.name} cannot be turned into degrees, so its lengths cannot be checked: "
                f"name another system with --crs, or use --crs {PLANAR}"
            ) from None
        found = np.column_stack(back.transform(*points.T)) * _degrees_in_unit(angles)
        if not may_be_off and not np.isfinite(found).all():
            x, y = points[~np.isfinite(found).all(axis=1)][0]
            raise InputError(
                f"{self.name} has no place at {x:.12g}, {y:.12g}: name the right system with --crs"
            )
        return found

    def _distortion(self, points: Floats) -> float:
        """The most that a length on the map is off, as a share of its true length.

        It is measured on short steps from some of the points, and between each two of a few.
        """
        extremes = points[np.r_[points.argmin(axis=0), points.argmax(axis=0)]]
        probes = np.r_[points[:: 1 + len(points) // _PROBES], extremes]
        few = np.r_[points[:: 1 + len(points) // _PAIRED], extremes]
        first, second = np.triu_indices(len(few), 1)
        angles = np.radians([0, 45, 90, 135])
        steps = _STEP / self.metres * np.column_stack((np.cos(angles), np.sin(angles)))
        starts = np.concatenate([few[first], *[probes] * len(steps)])
        ends = np.concatenate([few[second], *(probes + step for step in steps)])
        places = self._in_degrees(starts), self._in_degrees(ends, may_be_off=True)
        true = self.projection.get_geod().inv(*places[0].T, *places[1].T)[2]
        drawn, is_fair = np.hypot(*(ends - starts).T) * self.metres, true > 1  # NaN if off the map
        return float(np.abs(drawn[is_fair] / true[is_fair] - 1).max(initial=0))


def _great_circle_in(a: Floats, b: Floats, metres: float) -> Floats:
    return great_circle(a, b) * (1000 / metres)


def is_wgs84(crs: str | None) -> bool:
    return bool(crs and _WGS84.fullmatch(crs))


@functools.cache
def system_of(crs: str | None) -> System:
    """Without a ``crs``, coordinates are planar. One that is not known is refused."""
    if crs is None or crs.casefold() == PLANAR:
        return System()
    if is_wgs84(crs):
        return System(WGS84, "km", degrees=1)
    import pyproj

    advice = f"name it with --crs, such as --crs {WGS84} for degrees, or --crs {PLANAR}"
    try:
        known = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"unknown coordinate system {crs!r:.80}: {advice}") from None
    while known.is_compound or known.is_bound:  # heights and datum shifts play no part
        known = known.source_crs if known.is_bound else known.sub_crs_list[0]  # type: ignore[assignment]
    radius = known.ellipsoid.semi_major_metre / 1000 if known.ellipsoid else EARTH_RADIUS
    is_map = known.is_geographic or known.is_projected or known.is_engineering
    if not is_map or abs(radius / EARTH_RADIUS - 1) > _MOST_DISTORTION:
        raise InputError(f"{known.name} is not a system for maps of the Earth: {advice}")
    if known.is_geographic:
        return System(known.name, "km", degrees=_degrees_in_unit(known))
    axis = known.axis_info[0]
    unit = _SHORT.get(axis.unit_name, axis.unit_name).replace("unknown", "")
    projection = known if known.is_projected else None
    name = "its projection" if known.name == "unknown" else known.name
    return System(name, unit, metres=axis.unit_conversion_factor, projection=projection)


def spelled_out(crs: str | None) -> str | None:
    """The system's definition, for GDAL. That would take other text for a file or a URL to open."""
    if crs is None or crs.casefold() == PLANAR:
        return None
    import pyproj

    try:
        known = pyproj.CRS.from_user_input(WGS84 if is_wgs84(crs) else crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"unknown coordinate system {crs!r:.80}: name it with --crs") from None
    # GDAL reads a PROJ string best as it is. Its own WKT of one can name a system of another unit.
    return known.srs if known.srs.startswith("+proj=") and "/" not in known.srs else known.to_wkt()


def degrees_in(crs: str | None) -> float:
    """As ``System.degrees``, for pictures and maps. They can show an unknown system as it is."""
    try:
        return system_of(crs).degrees
    except InputError:
        return 0


def _degrees_in_unit(angles: Any) -> float:
    return round(float(np.degrees(angles.axis_info[0].unit_conversion_factor)), 12)
