# González Cázares and Mijatović (2023), Figure 2, at its own sample size.
title: The up-and-out call on USD/JPY against the number of sticks
model: {name: tempered_stable, spot: 100, drift: 0}
scheme: tsb
payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95, barrier: 102}
convergence: {samples: 1e6, levels: 16}
cases:
  v1, 30 days:
    model: &v1 {sigma: 0.0007, alpha: 0.66, c_plus: 0.1305, c_minus: 0.0615, lambda_plus: 6.5022, lambda_minus: 3.0888}
    payoff: {maturity: 30/365}
  v1, 90 days:
    model: *v1
    payoff: {maturity: 90/365}
  v2, 30 days:
    model: &v2 {sigma: 0.0001, alpha: 1.5, c_plus: 0.0069, c_minus: 0.0063, lambda_plus: 1.932, lambda_minus: 0.4087}
    payoff: {maturity: 30/365}
  v2, 90 days:
    model: *v2
    payoff: {maturity: 90/365}
x-quick: {convergence: {samples: 1e5}}
