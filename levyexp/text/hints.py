"""What a user may have meant by a name that is not known: a textbook's word for the thing, or a slip of one key."""

from collections.abc import Iterable

from levyexp.text.spelling import fold

# For each key, what textbooks and other tools call it. A word may stand for several keys.
_OTHER_WORDS = {
    "spot": "s s0 x0 spot_price initial_price initial_value start price stock stock_price underlying asset_price",
    "rate": "r rf interest interest_rate risk_free risk_free_rate short_rate discount_rate",
    "dividend": "q d div dividend_yield dividend_rate yield foreign_rate",
    "sigma": "vol volatility sig diffusion std stdev",
    "mean": "mu expected_return",
    "linear_drift": "premium premium_rate",
    "correlation": "rho corr",
    "jump_rate": "lambda lam lamb intensity jump_intensity jump_lambda lambda_j jump_frequency poisson_rate",
    "jump_mean": "mu m a alpha mu_j jump_mu mu_jump mean_jump jump_size log_jump_mean",
    "jump_std": "delta v b sigma_j sig_j jump_sigma sigma_jump jump_vol jump_volatility jump_sd jump_stdev std_jump",
    "p_up": "p prob probability prob_up up_probability p_plus",
    "eta_up": "eta eta1 eta_plus eta_p lambda_plus lambda_up alpha_plus",
    "eta_down": "eta eta2 eta_minus eta_m lambda_minus lambda_down alpha_minus",
    "nu": "kappa k v variance_rate",
    "c_plus": "c c_up c_p",
    "c_minus": "c c_down c_m",
    "lambda_plus": "lambda m lambda_up lambda_p",
    "lambda_minus": "lambda g lambda_down lambda_m",
    "lambda1": "lambda",
    "lambda2": "lambda",
    "G": "lambda lambda_minus",
    "M": "lambda lambda_plus",
    "Y": "alpha index",
    "alpha": "y index",
    "strike": "k x strike_price exercise_price",
    "maturity": "t tau time expiry expiration expiry_date tenor horizon ttm time_to_maturity time_to_expiry",
    "type": "kind option_type call_put put_call cp is_call call put right flag",
    "barrier": "b h level barrier_level barrier_price",
    "direction": "barrier_type barrier_direction up_down side",
    "knock": "barrier_type knock_type in_out knock_in knock_out",
    "lower": "l low lower_barrier barrier_low",
    "upper": "u high upper_barrier barrier_high",
    "dates": "n m date steps monitoring monitoring_dates fixings fixing_dates observations observation_dates n_dates",
    "cash": "payout amount notional cash_amount",
    "average": "averaging average_type",
    "capital": "u reserve surplus initial_capital initial_surplus",
    "extremum_so_far": "running_max running_min s_max s_min",
    "model": "process dynamics",
    "payoff": "option contract product instrument",
    "scheme": "method solver discretisation discretization",
    "estimators": "method methods algorithm",
    "epsilon": "eps tol tolerance abs_tol atol rmse rmse_tol accuracy precision error target target_error",
    "relative_epsilon": "rel_tol rtol relative_tolerance rel_eps rel_epsilon relative_error relative_accuracy",
    "repeats": "runs replications repetitions reps trials n_runs",
    "seed": "random_seed rng_seed random_state",
    "confidence": "confidence_level ci",
    "max_seconds": "timeout time_limit max_time",
    "greeks": "sensitivities",
    "sweep": "grid scan vary",
    "cases": "scenarios variants",
    "title": "name description",
    "samples": "n paths n_paths num_paths n_samples num_samples simulations n_sims",
    "levels": "l level n_levels num_levels",
    "max_level": "l l_max finest_level levels",
    "level": "l levels",
    "pilot": "n0 n_init initial_samples min_samples",
    "budget": "n samples paths cost",
    "base_steps": "steps n_steps time_steps num_steps",
    "from": "start min low begin first",
    "to": "stop end max high last",
    "points": "num n count steps size",
    "refinement": "m refinement_factor",
}

# The same for the names of models, payoffs, schemes, estimators and Greeks.
_OTHER_NAMES = {
    "gbm": "bs bsm black_scholes black_scholes_merton geometric_brownian_motion lognormal brownian brownian_motion",
    "merton": "mjd jump_diffusion merton_jump_diffusion merton76",
    "kou": "dejd double_exponential kou_jump_diffusion",
    "variance_gamma": "vg",
    "nig": "normal_inverse_gaussian",
    "cgmy": "kobol",
    "tempered_stable": "kobol cts ts",
    "beta_class": "beta beta_family beta_process",
    "european": "vanilla plain_vanilla euro",
    "digital": "binary cash_or_nothing",
    "one_touch": "touch first_passage american_digital",
    "euler": "em euler_maruyama",
    "sb": "stick_breaking exact",
    "tsb": "tempered_stick_breaking",
    "wiener_hopf": "wh whmc mlwh",
    "walk": "random_walk",
    "mc": "monte_carlo plain crude standard std_mc",
    "mlmc": "multilevel multilevel_monte_carlo",
    "mlqmc": "qmc rqmc sobol quasi_monte_carlo",
    "mc_antithetic": "antithetic",
    "mc_control": "control control_variate control_variates cv",
    "delta": "spot",
    "vega": "sigma vol volatility",
    "rho": "rate",
    "theta": "maturity time",
}
# Words with so many meanings that they stand for a key only in that key's own section.
_EVERYDAY_WORDS = (
    "start price stock underlying yield index probability prob level size side kind right flag amount low high "
    "target error cost description"
)
_SHORTEST_MISSPELT = 4


def _bare(word: str) -> str:
    """A word folded and without underscores, so that jumpRate, jump_rate and jumprate are one."""
    return fold(word[:100]).replace("_", "")


def _is_slip(typed: str, meant: str) -> bool:
    """Whether one letter is missing, added, changed or out of place. Another first letter makes another word."""

    def shortened(word: str) -> set[str]:
        return {word, *(word[:k] + word[k + 1 :] for k in range(len(word)))}

    starts_alike = typed[:1] == meant[:1] or typed[:2] == meant[1::-1]
    return (
        min(len(typed) + 1, len(meant)) >= _SHORTEST_MISSPELT
        and starts_alike
        and bool(shortened(typed) & shortened(meant))
    )


def meant_by(typed: str, valid: Iterable[str], are_keys: bool = True, exactly: bool = False) -> list[str]:
    """The valid keys, or names, that the typed word stands for. Unless `exactly`, it may also be misspelt."""
    word, others = _bare(typed), _OTHER_WORDS if are_keys else _OTHER_NAMES
    words = {name: [*map(_bare, [name, *others.get(name, "").split()])] for name in valid}
    tests = [lambda own: word == own[0], lambda own: word in own]
    if not exactly:
        tests.append(
            lambda own: _is_slip(word, own[0]) or (len(word) >= _SHORTEST_MISSPELT and own[0].startswith(word))
        )
        tests.append(lambda own: len(word) > 6 and any(_is_slip(word, each) for each in own if len(each) > 6))
    return next(filter(None, ([name for name, own in words.items() if test(own)] for test in tests)), [])


def is_everyday(typed: str) -> bool:
    return _bare(typed) in _EVERYDAY_WORDS.split()


def one_of(names: Iterable[str]) -> str:
    """The names as a choice in words, such as "a, b or c"."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def did_you_mean(names: Iterable[str]) -> str:
    return f"did you mean {' or '.join(f'{name!r}' for name in names)}?"


def suggest(typed: str, valid: Iterable[str], are_keys: bool = False) -> str:
    """A hint that gives what the typed word stands for, if that is known, or else every valid word."""
    names = list(valid)
    if meant := meant_by(typed, names, are_keys):
        return did_you_mean(meant)
    return f"choose from {', '.join(names)}" if names else "remove it"
