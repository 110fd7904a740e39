# González Cázares and Mijatović (2023), Figure 5. The paper does not state its sample size.
title: Bias and level variance of the up-and-out call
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
convergence: {samples: 1e7, levels: 20}
x-quick: {convergence: {samples: 5e5, levels: 16}}
x-full: {convergence: {samples: 1e8}}
