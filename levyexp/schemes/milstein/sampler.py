"""Sets the Milstein kernel up for a payoff, and reads its output."""

import math

import numpy as np

from levyexp.kernels.blocks import Array, new_output, new_record, new_rows, output_rows
from levyexp.kernels.streams import Source
from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.jump_rates import RateShape
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.brownian import new_skeleton
from levyexp.schemes.increments.schedule import new_schedule
from levyexp.schemes.milstein import functionals, state_jumps
from levyexp.schemes.milstein.functionals import Functional
from levyexp.schemes.milstein.kernel import LANES, PATH_ROWS, TERMINAL, TOTAL, WEIGHT, Problem, milstein
from levyexp.schemes.milstein.scheme import Milstein
from levyexp.schemes.milstein.state_jumps import StateJumps
from levyexp.schemes.problem import Problem as Posed
from levyexp.schemes.stepping.sampler import SteppingSampler

_METHODS = {
    "thinning": state_jumps.THINNING,
    "change_of_measure": state_jumps.CHANGE_OF_MEASURE,
    "cumulative": state_jumps.CUMULATIVE,
}


# At 0.04 the price loses 1e-8 of its mean, and at 0.2 it loses 1.3%.
_SAFE_EXPLOSIVENESS = 0.07


def _functional(problem: Posed) -> Functional:
    needs = problem.needs
    if needs.average:
        return Functional(functionals.INTEGRAL if needs.average == "arithmetic" else functionals.LOG_INTEGRAL)
    if needs.extremum:
        kind = (
            functionals.SURVIVAL
            if needs.barrier is not None and problem.shape.takes_probability("survival")
            else functionals.EXTREMUM
        )
        return Functional(kind, 1.0 if needs.extremum == "maximum" else -1.0, float(needs.barrier or 0))
    return Functional(
        functionals.DIGITAL
        if needs.threshold is not None and problem.shape.takes_probability("above_threshold")
        else functionals.NOTHING
    )


class MilsteinSampler(SteppingSampler):
    is_jump_adapted = True
    needs_derivative = True
    weight_remedy = "set the scheme's option jumps: cumulative"

    def __init__(self, model: Model, payoff: Payoff, options: Milstein) -> None:
        super().__init__(model, payoff, 2, options.base_steps)
        self.functional = _functional(self.problem)
        self.variance_rate = options.variance_rate(self.problem)
        self.jumps = StateJumps(state_jumps.CONSTANT, RateShape(0.0), 0.0, 0.0)
        method, self.weight_moment = options.state_method(self.problem)
        if method:
            self._follow_state(method)
        self.step_nanoseconds = 4.0 + 4.0 * (self.law.rate > 0) + 4.0 * (self.functional.kind != functionals.NOTHING)

    def _follow_state(self, method: str) -> None:
        """The compensator moves out of the constant drift, and the candidates of thinning come at the top rate."""
        model = self.model
        assert isinstance(model, JumpDiffusion)
        assert model.state_rate is not None
        shape, mean_jump = model.state_rate.shape, float(model.sources[0].transform(np.array(1 + 0j)).real) - 1
        self.jumps = StateJumps(_METHODS[method], shape, mean_jump, self.law.rate / 100)
        self.equation.loadings[0, 0] = model.rate - model.dividend
        if self.growth["up"].exponent and self._explosiveness(shape.exponent, mean_jump) > _SAFE_EXPLOSIVENESS:
            self.caveat = (
                "under this unbounded jump rate the discounted price is only a local martingale with a very heavy "
                "tail, so the estimate and its error bar may be too low; price a bounded payoff, or use smaller jumps"
            )
        if method != "cumulative":
            self.law = self.law._replace(rate=shape.supremum)

    def _explosiveness(self, exponent: float, mean_jump: float) -> float:
        """With the price as numeraire, log S drifts up at λ·E[V log V − (V − 1)]. This is the maturity over the time
        in which that drift alone would take the rate to infinity."""
        assert isinstance(self.model, JumpDiffusion)
        weighted_log = self.model.sources[0].transform(np.array(1 + 1e-20j)).imag / 1e-20  # a complex-step derivative
        return exponent * self.law.rate * float(weighted_log - mean_jump) * self.maturity

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        grid, coefficients = self.grid(level, coupled), new_rows(self.equation.loadings.shape[1] + 1)
        problem = Problem(self.equation, grid, self.functional, self.jumps, new_skeleton(grid, 1, source), coefficients)
        out = new_output(PATH_ROWS * (1 + coupled), count)
        milstein(source.stream, problem, new_schedule(self.law, self.maturity, count, source), new_record(LANES), out)
        return [self._summary(rows) for rows in output_rows(out, count).reshape(-1, PATH_ROWS, count)]

    def _summary(self, rows: Array) -> PathSummary:
        self.check_finite(rows[TERMINAL])
        is_weighted = self.jumps.method in (state_jumps.CHANGE_OF_MEASURE, state_jumps.CUMULATIVE)
        given = self._functional_rows(rows[TERMINAL], rows[TOTAL])
        if self.functional.kind == functionals.DIGITAL:  # the row is a conditional mean, which serves only as a control
            given["components"] = rows[np.newaxis, TERMINAL]
        else:
            given["terminal"] = rows[TERMINAL]
        return self.summary(rows[WEIGHT] if is_weighted else None, **given)

    def _functional_rows(self, terminal: Array, total: Array) -> dict[str, Array]:
        match self.functional.kind:
            case functionals.INTEGRAL:
                return {"average": total / self.maturity}
            case functionals.LOG_INTEGRAL:
                return {"average": np.exp(np.maximum(total / self.maturity, -800))}
            case functionals.EXTREMUM:
                return {str(self.needs.extremum): self.functional.direction * total}
            case functionals.SURVIVAL:
                return {"survival": total}
            case functionals.DIGITAL:
                from scipy.special import ndtr

                gap = terminal - (self.needs.threshold or 0.0)
                certain = np.where(gap > 0, math.inf, -math.inf)
                return {"above_threshold": ndtr(np.divide(gap, total, out=certain, where=total > 0))}
        return {}
