"""The constants that bear on whether an error bar is honest. docs/estimators.md has the formulas that use them.

Each has a test in tests/estimators/test_policy.py that fails without it. What a scheme declares, such as its rates, and
the grids of a numerical bound stay with their code. A constant of the controller changes only the work that is done.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    # Events that a sample has not met.

    missed_events: float = 3
    """A sample may have missed so many events. One that expects three meets none with chance exp(−3) = 5%."""
    enough_events: float = 10
    """A sample that has met so many events knows how large they are."""
    events_to_expect: float = 20
    """A term may have missed a coarser term's kind of event until it expects so many: they may be half as likely."""
    events_to_trust: float = 30
    """Until the payoff has met so many, an event may be as large as the payoff allows: a heavy tail can show ten."""
    markov_slack: float = 4
    """Markov's inequality is taken to overstate a chance by this factor, and so the reach of a sample too."""
    samples_per_weight: float = 1000
    """Under a likelihood weight w, an error bar needs this many times E[w²] samples."""
    jumps_to_meet: float = 20
    """An error bar needs enough samples to expect so many jumps of the rarest kind."""
    missed_shifts: float = 1
    """The means under the few shifts of Sobol points may have missed so many as far out as their outliers."""
    best_sobol_gain: float = 4
    """Doubling the Sobol points is believed to divide the variance of their mean by this at most."""

    # The bias of the finest level.

    fitted_corrections: int = 4
    """So many of the finest corrections enter the fit."""
    bias_errors: float = 1
    """The fitted bias is raised by so many of its standard errors."""
    rate_doubt: float = 0.3
    """A declared weak rate is taken to have a standard error of this share of itself."""
    undeclared_rate: float = 0.5
    """Where no weak rate is declared, this is the first guess, and also its standard error."""
    fastest_undeclared_rate: float = 2
    slowest_rate: float = 0.05
    """No weak rate is taken to be below this, at which the corrections still to come add up to 28 times the last."""
    rate_misfit: float = 0.05
    """Levels follow a geometric law only roughly, so a fit trusts no level's figure to better than this share."""
    peak_share: float = 0.9
    """The corrections have peaked once the finest is surely below this share of an earlier one."""
    settled_steps: float = 16
    """Corrections are believed from this many times the steps at which the bias begins to fall."""
    largest_bias_share: float = 0.75
    """The fitted bias is the least sure part of an error, so it may take at most this share of a target."""
    bias_noise_share: float = 0.25
    """Sampling goes on until the fitted bias has a standard error below this share of the target."""

    # The bias of approximations.

    guess_margin: float = 2
    """A bound that rests on a few trials or on a rule of thumb, and not on a proof, is multiplied by this."""
    far_margin: float = 30
    """An error in the law moves a far kink or step by at most this many times Chernoff's bound on getting there."""
    step_margin: float = 1.5
    """The measured error of a Greek's step h is multiplied by this, which holds if it falls like h^1.6 and not h²."""
    one_sided_margin: float = 3
    """For a one-sided difference this replaces it, and holds if the error falls like h."""
    singular_margin: float = 15
    """At a singularity this replaces it, and holds if the error falls like h^0.3."""
    step_residual: float = 0.2
    """The term after h² is taken to be this share of the Greek, times the next power of h over the scale."""

    # How many standard errors make a difference real.

    significant_errors: float = 2.5
    """A mean counts in a fit from this far from zero."""
    clear_errors: float = 4.5
    """A difference is acted on, or warned of, from here. Chance gives so much once in 150,000 times."""
    wrong_errors: float = 7
    """An estimate fails from here. Even Student's t for 32 Sobol shifts gets so far only once in ten million times."""


POLICY = Policy()
