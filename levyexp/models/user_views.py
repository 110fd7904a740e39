"""The views of a user's equation.

They are kept outside `SDE` and `LevySDE`, where a new method could collide with a parameter of a user's subclass.
"""

from levyexp.models.base import Model
from levyexp.models.coefficients import Coefficients
from levyexp.models.sde import SDE, LevySDE
from levyexp.models.views import DrivenEquation, Equation, Views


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


def views_of(model: Model) -> Views:
    match model:
        case SDE():
            return _SDEViews(model)
        case LevySDE():
            return _LevySDEViews(model)
        case Views():
            return model
    return Views()
