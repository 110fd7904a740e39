# González Cázares and Mijatović (2023), Figure 6. The paper does not state its sample size.
title: Bias and level variance of the modified ulcer payoff
model:
  name: tempered_stable
  spot: 100
  drift: 0
  alpha: 1.50683
  c_plus: 0.08
  c_minus: 0.08
  lambda_plus: 25.4
  lambda_minus: 25.4
scheme: tsb
payoff: {name: ulcer, peak_before: 0.5, maturity: 28/365}
convergence: {samples: 1e7, levels: 20}
x-quick: {convergence: {samples: 5e5, levels: 16}}
x-full: {convergence: {samples: 1e8}}
