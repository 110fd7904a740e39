# MLMC beside plain Monte Carlo and its two classical improvements.
title: A Merton call, four ways
model: {name: merton, spot: 100, rate: 0.05, sigma: 0.2, jump_rate: 1, jump_mean: -0.1, jump_std: 0.1}
scheme: {name: jump_adapted_euler, refinement: 4}
payoff: {name: european, strike: 100}
epsilon: [0.1, 0.03]
estimators: [mlmc, mc, mc_antithetic, mc_control]
