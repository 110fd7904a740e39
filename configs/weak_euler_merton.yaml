# Binomial increments and discrete jumps. The run says which top level and how many jump sizes it chose for each ε.
title: A Merton call with no normal variate
model: {name: merton, rate: 0.05, sigma: 0.2, jump_rate: 0.5, jump_mean: 0.05, jump_std: 0.25}
scheme: weak_euler
payoff: {name: european, strike: 1}
epsilon: [1e-3, 3e-4]
