# The walk draws each step from a table of quantiles, so an average costs the same under every Lévy model.
title: An Asian call under the β-class
model: {name: beta_class, spot: 100, rate: 0.05, c1: 5, a1: 1.5, b1: 10, lambda1: 2.5, c2: 5, a2: 1, b2: 8, lambda2: 2.5}
scheme: walk
payoff: {name: asian, strike: 100}
epsilon: [0.02, 0.005]
estimators: [mlqmc, mlmc, mc]
