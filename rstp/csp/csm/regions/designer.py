"""The designer's reply: subgradient steps on the Lagrange multipliers of the regional bound.

Each region picks its own edges, and one MST picks a tree. The multipliers push them to agree. These
steps are in floating point, and affect only the bound's strength: ``certificate.py`` computes it.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.csp.csm.regions.adversary import Answer, Forecast
from rstp.csp.csm.regions.layout import CUT, CYCLE, LARGEST, Regions, further_of
from rstp.graph.bottleneck import bottlenecks
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import Graph, filled

_BANNED = 1e30


class Multipliers(NamedTuple):
    agreement: Floats  # of each seat: for "the region and the MST agree on this edge". Of any sign
    penalties: Floats  # of each rule: for "the tree crosses this cut" or "breaks this cycle". >= 0


class Rates(NamedTuple):
    """The first two are shares of a region's width."""

    temperature: float  # of a region's soft minimum
    step: float  # of a multiplier
    forget: float  # the weight of the latest step in the running means
    softness: float  # the reduced cost within which the MST has an edge only in part


@inlined
def _decay(x: float) -> float:
    """Near enough to exp(-x), and far quicker."""
    y = max(1 - x / 8, 0.0)
    y *= y
    y *= y
    return y * y


@inlined
def _prices(regions: Regions, marginals: Ints, multipliers: Multipliers, prices: Ints) -> None:
    for edge in range(len(prices)):
        prices[edge] = marginals[edge]
    for seat in range(len(regions.edge)):
        prices[regions.edge[seat]] += int(multipliers.agreement[seat])
    for rule in range(len(regions.holds)):
        if multipliers.penalties[rule]:
            penalty = int(multipliers.penalties[rule]) * (1 if rule % 2 == CYCLE else -1)
            for edge in regions.further[further_of(regions, rule)]:
                prices[edge] += penalty


@inlined
def _soft_minimum(
    regions: Regions,
    gains: Ints,
    multipliers: Multipliers,
    region: int,
    temperature: float,
    odds: Floats,
) -> None:
    """The chance of each of the region's choices. Cheaper ones are likelier."""
    first, odds[0] = regions.first_seat[region], 0.0
    for seat in range(regions.first_seat[region + 1] - first):
        multiplier, half = multipliers.agreement[first + seat], 1 << seat
        for choice in range(half):
            odds[half + choice] = odds[choice] - multiplier
    for kind in (CUT, CYCLE):
        rule = 2 * region + kind
        if regions.holds[rule]:
            has_further = regions.first_further[rule + 1] > regions.first_further[rule]
            penalty = multipliers.penalties[rule] if has_further else _BANNED
            odds[0 if kind == CUT else len(odds) - 1] += penalty
    least, total, coldness = _BANNED, 0.0, 1 / temperature
    for choice in range(len(odds)):
        odds[choice] += gains[choice]
        least = odds[choice] if odds[choice] < least else least
    for choice in range(len(odds)):
        odds[choice] = _decay((odds[choice] - least) * coldness)
    for choice in range(len(odds)):
        total += odds[choice]
    scale = 1 / total
    for choice in range(len(odds)):
        odds[choice] *= scale


@inlined
def _move_penalties(
    regions: Regions,
    multipliers: Multipliers,
    region: int,
    odds: Floats,
    in_tree: Floats,
    step: float,
) -> None:
    """A penalty rises while the region breaks its rule, and no further edge of the MST mends it."""
    for kind in (CUT, CYCLE):
        rule = 2 * region + kind
        further = regions.further[further_of(regions, rule)]
        if len(further):
            excess = odds[0 if kind == CUT else len(odds) - 1]
            for edge in further:
                excess -= in_tree[edge] if kind == CUT else 1 - in_tree[edge]
            moved = multipliers.penalties[rule] + step * max(excess, -1.0)
            multipliers.penalties[rule] = max(0.0, moved)


@inlined
def _move_agreement(
    regions: Regions,
    multipliers: Multipliers,
    region: int,
    odds: Floats,
    in_tree: Floats,
    step: float,
) -> None:
    """A multiplier rises while the MST has its edge and the region has not. It uses up ``odds``."""
    first = regions.first_seat[region]
    for seat in range(regions.first_seat[region + 1] - first - 1, -1, -1):
        half, chosen = 1 << seat, 0.0
        for choice in range(half):
            chosen += odds[half + choice]
            odds[choice] += odds[half + choice]
        multipliers.agreement[first + seat] += step * (in_tree[regions.edge[first + seat]] - chosen)


@inlined
def _approach(mean: Floats, latest: Floats, forget: float) -> None:
    for at in range(len(mean)):
        mean[at] += forget * (latest[at] - mean[at])


@kernel
def reply(
    designer: Graph,
    regions: Regions,
    widths: Floats,
    edge_widths: Ints,
    answer: Answer,
    multipliers: Multipliers,
    means: Multipliers,
    forecast: Forecast,
    rates: Rates,
    steps: int,
) -> None:
    """Move the multipliers and their running ``means``, and update the forecast."""
    prices, room = filled(len(answer.marginals), 0), np.empty(1 << LARGEST)
    in_tree = np.empty(len(prices))
    for _ in range(steps):
        _prices(regions, answer.marginals, multipliers, prices)
        bottleneck = bottlenecks(designer, prices)[1]
        for edge in range(len(prices)):
            saving = (float(bottleneck[edge]) - prices[edge]) / (rates.softness * edge_widths[edge])
            in_tree[edge] = min(max(0.5 + saving / 2, 0.0), 1.0)
            forecast.share[edge] += rates.forget * (in_tree[edge] - forecast.share[edge])
        for region in range(len(widths)):
            first, last = regions.first_entry[region], regions.first_entry[region + 1]
            odds, gains, width = room[: last - first], answer.gains[first:last], widths[region]
            _soft_minimum(regions, gains, multipliers, region, rates.temperature * width, odds)
            _approach(forecast.probabilities[first:last], odds, rates.forget)
            _move_penalties(regions, multipliers, region, odds, in_tree, rates.step * width)
            _move_agreement(regions, multipliers, region, odds, in_tree, rates.step * width)
        _approach(means.agreement, multipliers.agreement, rates.forget)
        _approach(means.penalties, multipliers.penalties, rates.forget)
