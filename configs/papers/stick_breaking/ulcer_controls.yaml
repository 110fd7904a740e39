# González Cázares and Mijatović (2023), Figure 4, at its own sample size.
# The weights of BIX and SOX are so heavy that their error bars cannot be trusted, and the run warns of it.
title: The ulcer payoff against the number of sticks, with control variates
model: {name: tempered_stable, spot: 100, drift: 0}
scheme: tsb
payoff: ulcer
convergence: {samples: 1e7, levels: 12, controls: true}
cases:
  MCD, 14 days:
    model: &MCD {alpha: 1.50683, c_plus: 0.08, c_minus: 0.08, lambda_plus: 25.4, lambda_minus: 25.4}
    payoff: {maturity: 14/365}
  MCD, 28 days:
    model: *MCD
    payoff: {maturity: 28/365}
  BIX, 14 days:
    model: &BIX {alpha: 1.2341, c_plus: 0.32, c_minus: 0.32, lambda_plus: 37.42, lambda_minus: 47.76}
    payoff: {maturity: 14/365}
  BIX, 28 days:
    model: *BIX
    payoff: {maturity: 28/365}
  SOX, 14 days:
    model: &SOX {alpha: 1.3814, c_plus: 0.44, c_minus: 0.44, lambda_plus: 34.73, lambda_minus: 34.76}
    payoff: {maturity: 14/365}
  SOX, 28 days:
    model: *SOX
    payoff: {maturity: 28/365}
x-quick: {convergence: {samples: 5e5}}
