# Variance gamma is the difference of two gamma processes, so its increments can be drawn exactly.
title: A floating lookback put under variance gamma
model: {name: variance_gamma, spot: 100, rate: 0.05, dividend: 0.02, sigma: 0.12, nu: 0.17, theta: -0.14}
scheme: sb
payoff: {name: lookback, type: put}
epsilon: [0.05, 0.02]
estimators: [mlmc, mc, unbiased]
