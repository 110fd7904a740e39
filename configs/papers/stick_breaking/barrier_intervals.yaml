# González Cázares and Mijatović (2023), Figure 7. The second case is ours: it measures how often the intervals cover.
title: The multilevel estimate and its interval against ε
model:
  name: tempered_stable
  spot: 100
  drift: 0
  sigma: 0.0001
  alpha: 1.5
  c_plus: 0.0069
  c_minus: 0.0063
  lambda_plus: 1.932
  lambda_minus: 0.4087
scheme: tsb
payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95, barrier: 102, maturity: 90/365}
estimators: mlmc
convergence: false
cases:
  intervals: {epsilon: [2^-5, 2^-6, 2^-7, 2^-8, 2^-9, 2^-10, 2^-11, 2^-12]}
  coverage: {epsilon: 2^-7, repeats: 400}
x-quick:
  cases:
    intervals: {epsilon: [2^-5, 2^-6, 2^-7, 2^-8, 2^-9, 2^-10]}
    coverage: {repeats: 60}
x-full:
  cases:
    intervals: {epsilon: [2^-5, 2^-6, 2^-7, 2^-8, 2^-9, 2^-10, 2^-11, 2^-12, 2^-13, 2^-14, 2^-15]}
