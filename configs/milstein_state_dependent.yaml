# The jump rate is 2 / (1 + 1e-4·S²): jumps come more often as the price falls.
title: A put under a jump rate that depends on the price
model:
  name: merton
  spot: 100
  rate: 0.05
  sigma: 0.2
  jump_rate: {name: rational, scale: 2, c: 1e-4}
  jump_mean: -0.1
  jump_std: 0.2
payoff: {name: european, type: put, strike: 100}
epsilon: 0.04
cases:
  thinning: {scheme: {name: milstein, jumps: thinning}}
  cumulative: {scheme: {name: milstein, jumps: cumulative}}
