"""The views of a user's model.

They are kept outside the public classes, where a new method could collide with a parameter of a user's subclass.
"""

from levyexp.models.base import Model
from levyexp.models.coefficients import Coefficients
from levyexp.models.exponents import checked_measure
from levyexp.models.levy_process import LevyProcess, formula_of
from levyexp.models.measures import CompoundPoisson
from levyexp.models.sde import SDE, LevySDE
from levyexp.models.views import Asset, DrivenEquation, Equation, Levy, Views


class _SDEViews(Views):
    def __init__(self, model: SDE) -> None:
        self.model = model

    def equation(self) -> Equation:
        model = self.model
        names = tuple(filter(model.defines, ("drift", "diffusion", "jump", "diffusion_derivative")))
        return Equation(model.spots, model.brownians, model.sources, coefficients=Coefficients(model, names))


class _LevySDEViews(Views):
    def __init__(self, model: LevySDE) -> None:
        self.model = model

    def driven_equation(self) -> DrivenEquation:
        model = self.model
        return DrivenEquation(model.spots, model.levy_driver.process, Coefficients(model, ("coefficient",)))


class _ProcessViews(Views):
    def __init__(self, model: LevyProcess) -> None:
        growth, formula = model.rate - model.dividend, formula_of(model)
        jumps = CompoundPoisson(()) if formula.is_linear else checked_measure(formula)
        stated, stated_as = (growth, "growth") if model.mean is None else (model.mean, "mean")
        self.price = Asset(model.spot, Levy(stated, model.sigma, jumps, stated_as))

    def levy(self) -> Levy:
        return self.price.levy

    def widest_price(self, maturity: float) -> Asset:
        return self.price


def views_of(model: Model) -> Views:
    match model:
        case SDE():
            return _SDEViews(model)
        case LevySDE():
            return _LevySDEViews(model)
        case LevyProcess():
            return _ProcessViews(model)
        case Views():
            return model
    return Views()
