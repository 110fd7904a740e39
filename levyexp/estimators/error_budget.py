"""The error of an estimate, in four parts. Every estimator gets its error here, and nothing here knows of a target.

An estimate is a sum of terms: the mean of the payoff on one level, and the means of the corrections above it. With N
samples in a term,

    sampling²     = Σ V / N, for the variance V that the samples show;
    unseen²       = Σ U / N, for the variance U that they may have missed;
    levels        = a cautious estimate of the sum of the corrections beyond the finest level;
    approximation = a bound on the bias that all levels share, such as that of a table.

docs/estimators.md derives U and `levels`, and `POLICY` holds their constants.
"""

import itertools
import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from levyexp.bounds.level_info import Doubts, LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.estimators.moments import Moments
from levyexp.estimators.rates import Measurement, Rate, fit_decay


class Term(NamedTuple):
    """The samples of the payoff, or of the correction, at one level. `error_budget` fills in the last four fields."""

    level: int
    moments: Moments
    cost: float
    variance: float
    """V: the variance of the samples' mean, times their number."""
    shifts: Moments | None = None
    """For Sobol points, the moments of the means under the random shifts, whose scatter gave V."""
    forecast: float = 0.0
    """What earlier samples foretold of V. A lower figure may be luck, so the difference counts as unseen."""
    event_square: float = 0.0
    """J²: the squared size of an event that the samples may have missed."""
    tail: float = 0.0
    """The variance that, by the model's exponent, lies in paths too rare for so many samples."""
    unseen: float = 0.0
    """U: all the variance that the samples may have missed."""
    fading: float = 0.0
    """The part of U that stands for missed events, and so falls like 1/N."""

    @property
    def size(self) -> int:
        return self.moments.size

    @property
    def mean(self) -> float:
        return self.moments.mean

    @property
    def total(self) -> float:
        return self.variance + self.unseen

    @property
    def std_error(self) -> float:
        return math.sqrt(self.total / self.size)


class Statistics(NamedTuple):
    """What was drawn of one mean, from the coarsest level to the finest."""

    payoffs: list[Term]
    corrections: list[Term]
    start: int = 0
    """The position of the payoff that the sum starts from."""

    @property
    def terms(self) -> list[Term]:
        payoff = self.payoffs[self.start]
        return [payoff, *(correction for correction in self.corrections if correction.level > payoff.level)]

    @property
    def richest(self) -> Term:
        """The payoff whose samples hold the most variation; the finest, if none has varied."""
        return max(reversed(self.payoffs), key=lambda term: term.moments.second)


class BiasFit(NamedTuple):
    """The sum of the corrections beyond the finest level, if they go on as the last few did."""

    signal: float = 0.0
    noise: float = 0.0
    """The standard error of `signal`."""
    rate: float = math.inf
    """Each further level multiplies both by 2^−rate."""
    factors: tuple[float, ...] = ()
    """For each of the last few corrections, the factor that extrapolates its mean to the bias."""

    @property
    def bound(self) -> float:
        return self.signal + POLICY.bias_errors * self.noise


class Obstacle(Enum):
    """Why the samples give no error bar at all."""

    INFINITE_VARIANCE = auto()
    TOO_FEW_SAMPLES = auto()
    """For the likelihood weight, or for the rarest jumps."""
    UNKNOWN_EVENTS = auto()
    """Too few samples have varied to show how large an event is, and nothing known of the payoff bounds it."""


class ErrorBudget(NamedTuple):
    statistics: Statistics
    """With each term's unseen variance."""
    info: LevelInfo
    knows_events: bool
    fit: BiasFit
    growth_factor: float
    """If the corrections have not peaked, those to come are taken to add up to this many times the last; else 0."""
    level_bias: float
    approximation_bias: float

    def starting_at(self, start: int) -> "ErrorBudget":
        return self._replace(statistics=self.statistics._replace(start=start))

    def presuming_peak(self) -> "ErrorBudget":
        """The budget with no allowance for growth, unless the samples show that the corrections have not peaked."""
        if self.growth_factor and _have_peaked(self.statistics.corrections, -POLICY.significant_errors):
            return self._replace(growth_factor=0.0, level_bias=self.fit.bound)
        return self

    @property
    def is_blank(self) -> bool:
        """Whether nothing has varied yet, although it could."""
        return not (self.info.doubts.is_deterministic or self.statistics.richest.moments.second)

    @property
    def obstacle(self) -> Obstacle | None:
        if not self.info.doubts.has_variance:
            return Obstacle.INFINITE_VARIANCE
        if self.statistics.payoffs[self.statistics.start].size < self.info.doubts.fewest_samples:
            return Obstacle.TOO_FEW_SAMPLES
        return None if self.knows_events else Obstacle.UNKNOWN_EVENTS

    @property
    def sampling(self) -> float:
        return math.sqrt(sum(term.variance / term.size for term in self.statistics.terms))

    @property
    def unseen(self) -> float:
        return math.inf if self.obstacle else math.sqrt(sum(term.unseen / term.size for term in self.statistics.terms))


def error_budget(statistics: Statistics, info: LevelInfo) -> ErrorBudget:
    """The error of the sum that the statistics name, from those samples and from what is known without any."""
    statistics, knows_events = _with_unseen(statistics, info.doubts)
    finest, corrections = statistics.payoffs[-1], statistics.corrections
    if info.is_exact_at(finest.level) or not corrections:
        levels = 0.0 if info.is_exact_at(finest.level) else math.inf
        return ErrorBudget(statistics, info, knows_events, BiasFit(), 0.0, levels, info.doubts.shared_bias)
    fit, last = _fit_bias(corrections, finest.level, info), corrections[-1]
    levels, growth_factor = fit.bound, 0.0
    # A continuous payoff that often varies, and whose corrections never do, does not read what the levels refine.
    is_idle = not (info.doubts.is_rough or last.moments.magnitude) and finest.moments.events >= POLICY.events_to_trust
    if finest.level == last.level and not (is_idle or _have_peaked(corrections)):
        growth_factor = 1 / (2**POLICY.slowest_rate - 1)
        levels = max(levels, growth_factor * (last.moments.magnitude + POLICY.bias_errors * last.std_error))
        if last.level >= info.last_level and growth_factor * last.moments.magnitude > finest.moments.magnitude:
            levels = math.inf  # what is left may be as large as the payoff, and no level can show it
    return ErrorBudget(statistics, info, knows_events, fit, growth_factor, levels, info.doubts.shared_bias)


# The variance that the samples may have missed.


class _Events(NamedTuple):
    """A kind of event: its squared size J², and its chance in one sample."""

    square: float
    chance: float

    @classmethod
    def of(cls, moments: Moments) -> "_Events":
        return cls(moments.event_square, moments.events / moments.size)


def _with_unseen(statistics: Statistics, doubts: Doubts) -> tuple[Statistics, bool]:
    """The terms with their unseen variances, and whether the size of a missed event is known.

    A term that has met too few events cannot tell how large they are, and takes their size from a coarser term. Take a
    digital of 1 whose corrections on the levels 1, 2 and 3 have met 40, 15 and no paths that only one of the two levels
    pays. The first two know that J is 1, and hand that down to the third.
    """
    payoffs, corrections, start = statistics
    if doubts.is_deterministic:
        payoffs, corrections = ([term._replace(variance=0.0) for term in terms] for terms in (payoffs, corrections))
        return Statistics(payoffs, corrections, start), True
    events, is_known = _events_of_payoffs(statistics, doubts)
    payoffs = [
        _allowing_for(term, _missed(term, events, is_alike=True).square, doubts.tail_variance(term.size), doubts)
        for term in payoffs
    ]
    payoff_variances, corrections = {term.level: term.moments.variance for term in payoffs}, []
    for term in statistics.corrections:
        events = _missed(term, events._replace(chance=0.0) if doubts.starts_fine else events, doubts.is_rough)
        # A correction that takes J² from elsewhere allows for one missed event and not three, as there are several.
        event_square = max(term.moments.event_square, events.square / POLICY.missed_events)
        tail = _tail_of_correction(term, payoff_variances[term.level], doubts)
        corrections.append(_allowing_for(term, event_square, tail, doubts))
    return Statistics(payoffs, corrections, start), is_known


def _events_of_payoffs(statistics: Statistics, doubts: Doubts) -> tuple[_Events, bool]:
    """The largest kind of event that the payoff can have, and whether its size is known.

    It is the largest that any level has met. Until they have met many, it is the most by which two payoffs can differ.
    """
    largest = _Events.of(max((term.moments for term in statistics.payoffs), key=lambda each: each.event_square))
    richest = statistics.richest.moments
    if richest.events >= POLICY.events_to_trust:
        return largest, True
    # The model's figure for the rarest paths is in part an estimate, so a sample with no event leans on none of it.
    span = doubts.largest_event(richest.size if richest.second else math.inf)
    if span == math.inf:
        return largest, richest.events >= POLICY.enough_events
    return (_Events(span**2, 0.0) if span**2 > largest.square else largest), True


def _missed(term: Term, coarser: _Events, is_alike: bool) -> _Events:
    """The events that a term may have missed: its own kind if it has met enough, and else the larger of the two.

    With `is_alike` it can have events of the `coarser` kind too, however many small ones it has met. It then also needs
    enough samples to have met those.
    """
    own = _Events.of(term.moments)
    would_have_met = not is_alike or term.size * coarser.chance >= POLICY.events_to_expect
    return own if term.moments.events >= POLICY.enough_events and would_have_met else max(own, coarser)


def _tail_of_correction(term: Term, payoff_variance: float, doubts: Doubts) -> float:
    """A rare path's correction is taken to be in proportion to its payoff, so T is scaled by the ratio of variances.

    Where T is k times the payoff's own variance, the sample has seen little of that, and the ratio is raised k-fold.
    """
    tail, own = doubts.tail_variance(term.size), term.moments.variance
    if own >= payoff_variance:
        return tail
    return min(own / payoff_variance * tail * max(tail, payoff_variance) / payoff_variance, tail)


def _allowing_for(term: Term, event_square: float, tail: float, doubts: Doubts) -> Term:
    """The term with U = 3·J²/N + tail + the shortfall from its forecast + an allowance for few shifts."""
    moments, fading, of_shifts = term.moments, POLICY.missed_events * event_square / term.size, 0.0
    if shifts := term.shifts:
        # For normal means this is about what Student's t adds. A call's means are skewed, and need more.
        of_shifts = POLICY.missed_shifts * term.variance * shifts.kurtosis / shifts.size if shifts.fourth else 0.0
        if moments.events >= POLICY.enough_events and not doubts.is_rough:
            fading *= min(term.variance / moments.variance, 1)  # Sobol points spread such events evenly too
    unseen = fading + tail + max(term.forecast - term.variance, 0) + of_shifts
    return term._replace(event_square=event_square, tail=tail, unseen=unseen, fading=fading)


# The bias of the finest level.


def _fit_bias(corrections: Sequence[Term], finest: int, info: LevelInfo) -> BiasFit:
    """Weighted least squares of the last corrections on the profile φ(l) = 1 / (2^(rate·l) + 2^(rate·settling_level)).

    If the bias is c·φ(l), the correction at level l has the mean c·(φ(l) − φ(l − 1)), so each one estimates the bias.
    Where those estimates differ by more than their noise, the profile does not fit, as when the means change sign. That
    misfit τ² is estimated as by DerSimonian and Laird (1986), and the signal is √(mean² + τ²).
    """
    rate, last = _weak_rate(corrections, info), corrections[-POLICY.fitted_corrections :]

    def profile(level: int) -> float:
        return 2 ** (-rate * level) / (1 + 2 ** (rate * (info.rates.settling_level - level)))

    # Only under `unbiased` is the finest level beyond the last correction, which is then that of a pilot.
    factors = tuple(profile(finest) / (profile(term.level - 1) - profile(term.level)) for term in last)
    unit = max(factor * max(abs(term.mean), term.std_error) for factor, term in zip(factors, last, strict=True))
    if not unit:
        return BiasFit(0.0, 0.0, rate, factors)
    estimates = [factor * term.mean / unit for factor, term in zip(factors, last, strict=True)]
    variances = [(factor * term.std_error / unit) ** 2 + 1e-30 for factor, term in zip(factors, last, strict=True)]
    pairs = list(itertools.combinations(zip(estimates, variances, strict=True), 2))
    # Summed over pairs, χ² and its slope in τ² lose no digits where one variance is far below the others.
    precision, freedom = sum(1 / variance for variance in variances), len(last) - 1
    chi_square = sum((x - y) ** 2 / (u * v) for (x, u), (y, v) in pairs) / precision
    excess = chi_square - freedom - POLICY.significant_errors * math.sqrt(2 * freedom)
    misfit = excess * precision / sum(2 / (u * v) for (_, u), (_, v) in pairs) if excess > 0 else 0.0
    weights = [1 / (variance + misfit) for variance in variances]
    mean = sum(weight * estimate for weight, estimate in zip(weights, estimates, strict=True)) / sum(weights)
    return BiasFit(unit * math.sqrt(mean**2 + misfit), unit / math.sqrt(precision), rate, factors)


def _weak_rate(corrections: Sequence[Term], info: LevelInfo) -> float:
    """The declared rate, lowered as far as the samples demand. Nothing clamps it at 1/2.

    The corrections' mean magnitudes are far easier to measure than their means. They should fall at half the variance's
    rate or faster, and until they do the levels are not yet asymptotic.
    """
    most = POLICY.fitted_corrections
    of_means = fit_decay([Measurement(term.level, term.mean, term.std_error) for term in corrections], most)
    of_sizes = fit_decay(
        [Measurement(each.level, each.moments.magnitude, each.std_error) for each in corrections[-most:]]
    )
    signs = {
        each.mean > 0 for each in corrections[-most:] if abs(each.mean) > POLICY.significant_errors * each.std_error
    }
    ceiling = POLICY.undeclared_rate if len(signs) > 1 else math.inf  # means that change sign grow again at first
    if info.rates.weak is None:
        guess = Rate(of_sizes.value if of_sizes else POLICY.undeclared_rate, POLICY.undeclared_rate)
        return max(min(_combined(guess, of_means), POLICY.fastest_undeclared_rate, ceiling), POLICY.slowest_rate)
    declared = Rate(info.rates.weak, POLICY.rate_doubt * info.rates.weak)
    rates = [declared.value, _combined(declared, of_means), ceiling]
    if of_sizes and info.rates.variance:
        scale = 2 * info.rates.weak / info.rates.variance
        fastest = of_sizes.value + POLICY.bias_errors * of_sizes.std_error
        rates.append(_combined(declared, Rate(scale * fastest, scale * of_sizes.std_error)))
    return max(min(rates), POLICY.slowest_rate)


def _combined(prior: Rate, fitted: Rate | None) -> float:
    """The mean of two rates, each weighted by its precision."""
    if fitted is None:
        return prior.value
    trust = prior.std_error**2 / (prior.std_error**2 + fitted.std_error**2)
    return prior.value + trust * (fitted.value - prior.value)


def _have_peaked(corrections: Sequence[Term], errors: float = 1) -> bool:
    """Whether the corrections have begun to shrink, by a margin of so many standard errors.

    Until then their tail is no geometric series.
    """
    finest = corrections[-1].moments.magnitude + errors * corrections[-1].std_error
    earlier = max((term.moments.magnitude - errors * term.std_error for term in corrections[:-1]), default=0.0)
    return finest < POLICY.peak_share * earlier
