"""A contract in words."""

from levyexp.component import is_built_in, with_parameters
from levyexp.payoffs.average import Asian
from levyexp.payoffs.barrier import Barrier, DoubleBarrier
from levyexp.payoffs.base import Dated, Payoff
from levyexp.payoffs.extremum import Lookback
from levyexp.payoffs.terminal import Digital, European
from levyexp.payoffs.touch import NoTouch, OneTouch, Ruin


def in_words(payoff: Payoff) -> str:
    years = payoff.maturity
    time = "1 year" if years == 1 else f"{years:.4g} years"
    if 0 < years < 1:
        time += f" ({365 * years:.3g} days)"
    watched = ""
    if isinstance(payoff, Dated):
        count = len(payoff.dates) if isinstance(payoff.dates, tuple) else payoff.dates
        kind = "listed" if isinstance(payoff.dates, tuple) else "equally spaced"
        noun = "date" if count == 1 else "dates"
        watched = f", watched on {count:,} {kind} {noun}" if count else ", watched continuously"
    return f"{_terms(payoff) if is_built_in(payoff) else _by_name(payoff)}{watched}; maturity {time}"


def _terms(payoff: Payoff) -> str:
    match payoff:
        case European():
            return f"a European {payoff.type} struck at {payoff.strike:g}"
        case Digital():
            side = "above" if payoff.type == "call" else "at or below"
            return f"a digital {payoff.type} that pays {payoff.cash:g} if the price ends {side} {payoff.strike:g}"
        case Barrier():
            name = f"{'an' if payoff.direction == 'up' else 'a'} {payoff.direction}-and-{payoff.knock} {payoff.type}"
            paid = _when("maturity" if payoff.knock == "in" else payoff.rebate_at or "hit")
            rebate = f" and a rebate of {payoff.rebate:g} {paid}" if payoff.rebate else ""
            return f"{name} struck at {payoff.strike:g}, with the barrier at {payoff.barrier:g}{rebate}"
        case DoubleBarrier():
            barriers = f"{payoff.lower:g} or {payoff.upper:g}"
            return f"a {payoff.type} struck at {payoff.strike:g}, knocked {payoff.knock} at {barriers}"
        case OneTouch() | NoTouch():
            verb = "rise" if payoff.direction == "up" else "fall"
            when, ever = (_when(payoff.paid_at), "ever") if isinstance(payoff, OneTouch) else ("at maturity", "never")
            return f"{payoff.cash:g}, paid {when} if the price {ever} {verb}s to {payoff.barrier:g}"
        case Asian():
            strike = "the average" if payoff.strike == "floating" else f"{payoff.strike:g}"
            return f"an Asian {payoff.type} on the {payoff.average} average, struck at {strike}"
        case Lookback():
            extremum = payoff.needs().extremum
            so_far = "" if payoff.extremum_so_far is None else f" ({payoff.extremum_so_far:g} so far)"
            if payoff.strike is None:
                return f"a floating lookback {payoff.type}, struck at the {extremum}{so_far}"
            return f"a lookback {payoff.type} on the {extremum}{so_far}, struck at {payoff.strike:g}"
        case Ruin():
            return f"1 on ruin, which is a fall below 0 from a capital of {payoff.capital:g}"
    return _by_name(payoff)


def _when(paid_at: str) -> str:
    return "at the hit" if paid_at == "hit" else "at maturity"


def _by_name(payoff: Payoff) -> str:
    terms = with_parameters(payoff, leaving_out="maturity")
    return (
        f"{terms}: {summary.removesuffix('.')}"
        if (summary := " ".join((type(payoff).__doc__ or "").split("\n\n")[0].split()))
        else terms
    )
