# Belomestny and Nagapetyan (2017), section 5.1.1. The sample sizes and the values of ε are ours.
title: A max-call on three assets
model: {name: gbm, spot: [1, 1, 1], rate: 0.05, sigma: 0.2}
scheme: {name: weak_euler, top_level: 9}
payoff: {name: max_call, strike: 1}
epsilon: [2^-6, 2^-7, 2^-8, 2^-9, 2^-10]
estimators: {name: mlmc, rule: classic}
repeats: 50
convergence: {samples: 5e5, levels: 9}
cases:
  binomial: {}
  normal: {scheme: {increments: normal}}
x-quick: {repeats: 15, convergence: {samples: 5e4}}
