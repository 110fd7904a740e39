"""Schemes. Each is declared in a light module; its sampler, which needs Numba, is imported when first used."""

from levyexp.schemes.choice import SCHEMES, Auto
from levyexp.schemes.euler.scheme import Euler, JumpAdaptedEuler
from levyexp.schemes.milstein.scheme import Milstein
from levyexp.schemes.small_jump_euler.scheme import SmallJumpEuler
from levyexp.schemes.sticks.scheme import ExactStickBreaking, GaussianStickBreaking, TemperedStickBreaking
from levyexp.schemes.walk.scheme import Walk
from levyexp.schemes.weak_euler.scheme import WeakEuler
from levyexp.schemes.wiener_hopf.scheme import WienerHopf

SCHEMES.add(
    Auto,
    TemperedStickBreaking,
    ExactStickBreaking,
    GaussianStickBreaking,
    Walk,
    WienerHopf,
    Euler,
    JumpAdaptedEuler,
    Milstein,
    WeakEuler,
    SmallJumpEuler,
)
