"""Values that are allowed, but are more likely a slip, as of units. Each gets a remark, and the run goes on."""

from collections.abc import Iterator
from typing import assert_never

from levyexp.component import is_built_in
from levyexp.config.case import Case
from levyexp.config.tree import Tree, find_at
from levyexp.models.base import LevyModel
from levyexp.models.levy_process import LevyProcess
from levyexp.payoffs.extremum import LogLookback
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Observable, Terminal
from levyexp.payoffs.touch import Ruin
from levyexp.text.spelling import is_list

# From these sizes on, a fraction was probably meant as a percentage.
_LARGEST_FRACTIONS = {"sigma": 2, "jump_std": 2, "jump_mean": 2, "rate": 0.5, "dividend": 0.5}
_LONGEST_MATURITY = 28
_PRICES = ("strike", "barrier", "lower", "upper", "extremum_so_far")
# A price is far from the spot beyond the first ratio; or beyond the second, if the spot was left at its default.
_FAR, _FAR_FROM_DEFAULT = 15, 4

Remark = tuple[tuple[str, ...], str]
"""A key's path, and what to say of it."""


def remarks(case: Case, typed: Tree) -> Iterator[Remark]:
    """`typed` is the case as it was written, which still shows its percent signs."""
    if case.epsilon and (share := _percentage(typed, "epsilon")):
        fix = f"for a share of the value, write 'relative_epsilon: {share}'"
        yield ("epsilon",), f"{share} is an absolute error, in the units of the payoff; {fix}"
    if alone := of_first_component(case):
        yield ("payoff",), f"{alone}; only 'components' has them all, at maturity"
    if isinstance(case.payoff, Ruin):  # X is then money, in any unit, over any horizon
        yield from _of_fractions(case, typed, ["rate"])
        return
    keys = ["sigma", "dividend", "rate"] if isinstance(case.model, LevyProcess) else ["rate"]
    if isinstance(case.model, LevyModel):
        keys = list(_LARGEST_FRACTIONS)
    yield from _of_fractions(case, typed, keys)
    if (years := case.payoff.maturity) >= _LONGEST_MATURITY:
        yield ("payoff", "maturity"), f"{years:g} is in years; for {years:g} days, write {years:g}/365"
    if (
        "spot" in type(case.model).model_fields
        and is_built_in(case.payoff)
        and not isinstance(case.payoff, LogLookback)
    ):
        yield from _of_prices(case, typed)


def of_first_component(case: Case) -> str:
    """For a payoff of several assets or components: what it reads of the first one alone, in words; or nothing."""
    count = len(case.model.spots)
    if count == 1 or not (observed := case.problem().observed).all_components:
        return ""
    if not (words := [word for each in observed if (word := _in_words(each))]):
        return ""
    kind = "assets" if isinstance(case.model, LevyModel) else "components"
    return f"for its {' and '.join(words)} it watches only the first of the {count} {kind}"


def _in_words(observable: Observable) -> str:
    match observable:
        case Terminal(threshold):
            return "" if threshold is None else "threshold"
        case Extremum(kind):
            return kind
        case Average():
            return "average"
        case BarrierHit() | Corridor():
            return "barrier"
    assert_never(observable)


def _of_fractions(case: Case, typed: Tree, keys: list[str]) -> Iterator[Remark]:
    for key in keys:
        given = getattr(case.model, key, None)
        value = max(given, key=abs) if isinstance(given, tuple) else given
        if isinstance(value, float) and abs(value) >= _LARGEST_FRACTIONS[key] and not _percentage(typed, "model", key):
            yield (
                ("model", key),
                f'{value:g} means {value:,.0%}; for {value:g} percent, write "{value:g}%" or {value / 100:g}',
            )


def _of_prices(case: Case, typed: Tree) -> Iterator[Remark]:
    spot, is_default = case.model.spots[0], "spot" not in case.model.model_fields_set
    for key in _PRICES:
        if not (isinstance(price := getattr(case.payoff, key, None), float) and price > 0 and spot > 0):
            continue
        of_spot = f"for {100 * price:g}% of the spot, write {price * spot:g}"
        if spot != 1 and (share := _percentage(typed, "payoff", key)):
            yield ("payoff", key), f"{share} is the price {price:g}, and the spot is {spot:g}; {of_spot}"
        elif is_default and price > _FAR_FROM_DEFAULT * spot:
            yield (
                ("payoff", key),
                f"{price:g} is far above the spot, which is left at {spot:g}; give the model its 'spot'",
            )
            return
        elif not 1 / _FAR < price / spot < _FAR and len(case.model.spots) == 1:
            fix = of_spot if price < min(spot, 3) else "give both in the same units"
            yield ("payoff", key), f"{price:g} is a price, and is far from the spot {spot:g}; {fix}"


def _percentage(typed: Tree, *path: str) -> str:
    """The first value at this path that was written with a percent sign, if one was."""
    given = find_at(typed, path)
    values = given if is_list(given) else [given]
    return next((value.strip()[:20] for value in values if isinstance(value, str) and "%" in value), "")
