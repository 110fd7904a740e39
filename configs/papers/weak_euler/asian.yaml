# Belomestny and Nagapetyan (2017), section 5.1.2. The top level, the sample sizes and the values of ε are ours.
title: A geometric Asian call
model: {name: gbm, rate: 0.05, sigma: 0.2}
scheme: {name: weak_euler, top_level: 15}
payoff: {name: asian, average: geometric, strike: 1}
epsilon: [2^-8, 2^-9, 2^-10, 2^-11, 2^-12]
estimators: {name: mlmc, rule: classic}
repeats: 50
convergence: {samples: 5e4, levels: 15}
cases:
  binomial: {}
  normal: {scheme: {increments: normal}}
x-quick: {repeats: 15, convergence: {samples: 5e3}}
