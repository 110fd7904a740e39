# Xia and Giles, who name the cumulative intensity method and give no example: this one is ours.
# The jumps have standard deviation 0.2, since with variance 0.2 the price would be only a local martingale.
title: An unbounded jump rate, by cumulative intensity
model:
  name: merton
  spot: 100
  rate: 0.05
  sigma: 0.2
  jump_rate: {name: power, scale: 0.02, exponent: 1}
  jump_mean: -0.1
  jump_std: 0.2
scheme: {name: milstein, jumps: cumulative}
payoff: {name: european, strike: 100}
epsilon: [0.2, 0.1, 0.05, 0.025]
convergence: {samples: 2e6, levels: 8}
x-quick: {epsilon: [0.2, 0.1, 0.05], convergence: {samples: 2e5, levels: 7}}
x-full: {epsilon: [0.2, 0.1, 0.05, 0.025, 0.0125], convergence: {samples: 2e7}}
