# González Cázares and Mijatović (2023), section 4.2.1: how much can control variates narrow SOX's interval?
# A sample under that weight cannot say. But squaring the weight doubles the tempering, so the best factor is
# sqrt(E g² / Var g) under SOX with both temperings doubled, up to terms of order 1e-3. This measures that with no weight.
title: The ulcer payoff under SOX with doubled tempering
model:
  name: tempered_stable
  spot: 100
  drift: 0
  alpha: 1.3814
  c_plus: 0.44
  c_minus: 0.44
  lambda_plus: 69.46
  lambda_minus: 69.52
scheme: sbg
payoff: {name: ulcer, maturity: 28/365}
convergence: {samples: 1e6, levels: [5]}
x-quick: {convergence: {samples: 1e5}}
