# A probability of ruin, for a process of infinite variation.
title: Falling to 60% within a year, under the β-class
model: {name: beta_class, mean: 0.05, c1: 0.5, a1: 2, b1: 4, lambda1: 2.5, c2: 0.8, a2: 1.5, b2: 3, lambda2: 2.5}
scheme: wiener_hopf
payoff: {name: one_touch, direction: down, barrier: 0.6}
epsilon: [5e-3, 2e-3]
