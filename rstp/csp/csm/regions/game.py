"""The play between the adversary and the designer on one part."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from rstp.arrays import Floats
from rstp.csp.csm.regions import adversary, designer
from rstp.csp.csm.regions.adversary import Answer, Forecast
from rstp.csp.csm.regions.certificate import Certificate
from rstp.csp.csm.regions.choosing import choose_rules
from rstp.csp.csm.regions.designer import Multipliers, Rates
from rstp.csp.csm.regions.detours import Scenario, new_local_bottlenecks
from rstp.csp.csm.regions.layout import Regions, new_regions, stars_of
from rstp.csp.csm.regions.unit import Unit
from rstp.csp.csm.rules.bound import WHOLE, Play
from rstp.csp.csm.rules.subproblem import Packed, view
from rstp.graph.falling import Levels, levels_of, shuffled

# These were tuned on grids, random graphs and roads. None of them can make a bound wrong.
_RATES = Rates(temperature=0.04, step=0.07, forget=0.3, softness=0.12)  # in the first round
_COOLING = 3  # rounds, after which the steps shrink with the root of their number
_STEPS = 6  # of the designer, in each round
_POLISH = 4  # halvings of the steps, before a bound is taken
_HEAD_START = 5  # the rounds that the plain bound's prices count for, in the mean of the answers
_NEIGHBOUR_BONUSES = 0.3, 0.05  # a large one suits grids, and a small one the rest
_TRIAL_EVERY = 16  # rounds, in which both bonuses are tried
_NOISE = 0.01  # on each edge's loss, to part ties
_TILT = 0.3  # the designer is about to like the edges whose marginals are low, so they fall later

_SLICE = 5_000_000  # work between two pauses, in about nanoseconds
_REGION, _ENTRY, _EDGE = 750, 4, 90  # the work of each


class Game:
    """Its methods are generators, which pause every few milliseconds and yield their work."""

    def __init__(self, packed: Packed, regions: Regions, start: Play, bits: int) -> None:
        """``start`` is the last plain play on ``packed``, whose prices have so many ``bits``."""
        self._packed, self._regions, self._unit = packed, regions, Unit.of(packed)
        self._problem = problem = view(packed)
        self._random, self.rounds, self._bonus = np.random.default_rng(0), 0, _NEIGHBOUR_BONUSES[0]

        self._graph = shuffled(problem.adversary)
        self._highest = levels_of(self._graph, problem.upper)
        self._stars = stars_of(problem.designer, np.unique(regions.edge))
        self._local = new_local_bottlenecks(problem.adversary.nodes)

        self._upper = self._unit.prices(problem.upper[: len(problem.edges)])
        self._edge_widths = self._upper - self._unit.prices(problem.lower[: len(problem.edges)]) + 1
        sizes = np.diff(regions.first_seat)
        self._widths = np.bincount(regions.region, self._edge_widths[regions.edge]) / sizes

        self._share = problem.share / WHOLE
        self._probabilities = _independent(regions, self._share)
        gains = np.zeros(len(self._probabilities), np.int64)
        self._mean = Answer(self._unit.prices(start.prices, bits), gains)
        self._multipliers = Multipliers(np.zeros(len(regions.edge)), np.zeros(len(regions.holds)))
        self._mean_multipliers = _copy(self._multipliers)

    def play_round(self) -> Iterator[int]:
        """The adversary answers, that goes into the mean, and the designer replies to the mean."""
        answers = {}
        for bonus in (
            _NEIGHBOUR_BONUSES if self.rounds % _TRIAL_EVERY == _TRIAL_EVERY // 2 else [self._bonus]
        ):
            answers[bonus] = yield from self._answer(bonus)
        self._bonus = max(answers, key=lambda bonus: self._worth(answers[bonus]))
        weight = 2 / (self.rounds + _HEAD_START)
        self._mean = self._unit.mixed(self._mean, answers[self._bonus], weight)
        forecast = self._forecast(self._share, self._probabilities)
        yield from self._reply(
            self._multipliers, self._mean_multipliers, forecast, self._rates(), _STEPS
        )
        self.rounds += 1

    def certify(self) -> Generator[int, None, Certificate]:
        """Let copies of the multipliers settle in ever smaller steps, and say what they prove."""
        multipliers, means = _copy(self._mean_multipliers), _copy(self._mean_multipliers)
        forecast = self._forecast(self._share.copy(), self._probabilities.copy())
        rates = self._rates()
        steps = 3 + min(self.rounds // 3, 100)
        for _ in range(_POLISH):
            rates = Rates(rates.temperature / 2, rates.step / 2, 1.5 / steps, rates.softness / 2)
            yield from self._reply(multipliers, means, forecast, rates, steps)
        return Certificate(self._packed, self._regions, self._unit, self._mean, *means)

    def _rates(self) -> Rates:
        cooled = math.sqrt(_COOLING / (_COOLING + self.rounds))
        return Rates(
            _RATES.temperature * cooled,
            _RATES.step * cooled,
            _RATES.forget,
            _RATES.softness * cooled,
        )

    def _worth(self, answer: Answer) -> float:
        return float(
            np.sum(answer.marginals * self._share) + np.sum(answer.gains * self._probabilities)
        )

    def _forecast(self, share: Floats, probabilities: Floats) -> Forecast:
        cheapness = (self._upper - self._mean.marginals) / self._edge_widths
        return Forecast(
            share,
            probabilities,
            expected_saving=np.zeros(len(self._regions.edge)),
            bias=_TILT * cheapness + _NOISE * self._random.random(len(share)),
            weighed=np.zeros(len(self._widths), np.int64),
            has_bonus=np.zeros(len(share), bool),
        )

    def _answer(self, bonus: float) -> Generator[int, None, Answer]:
        problem, regions, local = self._problem, self._regions, self._local
        free, queue = len(self._share), adversary.new_queue(len(self._share))
        levels = Levels(self._highest.parent.copy(), self._highest.level.copy())
        scenario = Scenario(self._graph, problem.lower, problem.upper, levels, np.zeros(free, bool))
        # An edge whose ends get connected at its lower cost just falls: it adds its upper cost.
        answer = Answer(problem.upper[:free].copy(), np.zeros_like(self._mean.gains))
        forecast = self._forecast(self._share, self._probabilities)
        state, due = (scenario, regions, local, forecast, queue), np.arange(len(self._widths))
        adversary.line_up_all(queue, regions, forecast)
        budget = _SLICE // _REGION
        for start in range(0, len(due), budget):
            adversary.weigh_all(*state, some := due[start : start + budget])
            yield _REGION * len(some)
        is_over = False
        while not is_over:
            before = local.taken.item()
            is_over = adversary.drop_edges(
                *state, problem.designer, self._stars, answer, due, bonus, budget
            )
            yield _REGION * (local.taken.item() - before)
        return Answer(self._unit.prices(answer.marginals), self._unit.scaled(answer.gains))

    def _reply(
        self,
        multipliers: Multipliers,
        means: Multipliers,
        forecast: Forecast,
        rates: Rates,
        steps: int,
    ) -> Iterator[int]:
        work = _ENTRY * len(self._probabilities) + _EDGE * (len(self._share) + len(self._widths))
        tables = self._problem.designer, self._regions, self._widths, self._edge_widths, self._mean
        while steps:
            count = min(steps, max(1, _SLICE // work))
            designer.reply(*tables, multipliers, means, forecast, rates, count)
            steps -= count
            yield count * work


def new_game(packed: Packed, start: Play, bits: int) -> Generator[int, None, Game | None]:
    """None if the designer is unsure of no short cut or cycle."""
    problem = view(packed)
    rules = yield from choose_rules(problem.designer, problem.share / WHOLE)
    if not rules:
        return None
    regions = new_regions(rules, len(problem.edges))
    yield _REGION * len(regions.edge)
    return Game(packed, regions, start, bits)


def _copy(multipliers: Multipliers) -> Multipliers:
    return Multipliers(multipliers.agreement.copy(), multipliers.penalties.copy())


def _independent(regions: Regions, share: Floats) -> Floats:
    """The chance of each choice, if each edge were chosen by itself."""
    sizes, probabilities = np.diff(regions.first_seat), np.empty(regions.first_entry[-1])
    for size in np.unique(sizes).tolist():
        alike = np.flatnonzero(sizes == size)
        table = np.ones((len(alike), 1))
        for seat in range(size):
            own = share[regions.edge[regions.first_seat[alike] + seat], None]
            table = np.hstack((table * (1 - own), table * own))
        probabilities[regions.first_entry[alike, None] + np.arange(1 << size)] = table
    return probabilities
