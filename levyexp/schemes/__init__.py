"""Schemes. Each is declared in a light module; its sampler, which needs Numba, is imported when first used."""

from levyexp.schemes.choice import SCHEMES, Auto
from levyexp.schemes.sde.schemes import Euler, JumpAdaptedEuler, Milstein
from levyexp.schemes.sde.weak_schemes import SmallJumpEuler, WeakEuler
from levyexp.schemes.sticks.schemes import ExactStickBreaking, GaussianStickBreaking, TemperedStickBreaking
from levyexp.schemes.wiener_hopf.scheme import WienerHopf

SCHEMES.add(
    Auto,
    TemperedStickBreaking,
    ExactStickBreaking,
    GaussianStickBreaking,
    WienerHopf,
    Euler,
    JumpAdaptedEuler,
    Milstein,
    WeakEuler,
    SmallJumpEuler,
)
