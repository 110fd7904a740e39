# Belomestny and Nagapetyan (2017), section 5.2. The sample sizes and the values of ε are ours.
# The paper's price 0.153065585 does not belong to its stated rate. The last case has the rate that it does belong to.
title: A Merton call with discrete increments and jumps
model: {name: merton, rate: 0.05, sigma: 0.2, jump_rate: 0.5, jump_mean: 0.05, jump_std: 0.25}
scheme: {name: weak_euler, top_level: 8, match: size, jump_points: 4}
payoff: {name: european, strike: 1}
epsilon: [2^-5, 2^-6, 2^-7, 2^-8, 2^-9]
estimators: {name: mlmc, rule: classic}
repeats: 50
convergence: {samples: 1e6, levels: 8}
cases:
  binomial: {}
  normal: {scheme: {increments: normal, jumps: exact}}
  rate 0.1: {model: {rate: 0.1}, epsilon: 2^-9, convergence: false}
x-quick: {repeats: 15, convergence: {samples: 1e5}}
