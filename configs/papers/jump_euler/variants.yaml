# Abdulle, Blumenthal and Buckwar, section 4.3: "similar results" for the Kou model and for regular Euler.
# We take the row ε = 0.01 of Table 1. For regular Euler the budget (4.4) has no factor 1 + λT.
title: The order of the four estimators, for Kou and for regular Euler
model: {name: merton, rate: 0.05, sigma: 0.2, jump_rate: 1, jump_mean: -0.1, jump_std: 0.1}
scheme: {name: jump_adapted_euler, refinement: 4}
payoff: {name: european, strike: 1}
epsilon: 0.01
repeats: 400
convergence: false
cases:
  Kou:
    model: {name: kou, p_up: 0.3, eta_up: 50, eta_down: 25}
    estimators:
      - {name: mlmc, level: 4, budget: 500000, allocation: predicted}
      - {name: mc, level: 4, budget: 500000}
      - {name: mc_antithetic, level: 4, budget: 1e6}
      - {name: mc_control, level: 4, budget: 500000}
  regular Euler:
    scheme: {name: euler}
    estimators:
      - {name: mlmc, level: 4, budget: 250000, allocation: predicted}
      - {name: mc, level: 4, budget: 250000}
      - {name: mc_antithetic, level: 4, budget: 500000}
      - {name: mc_control, level: 4, budget: 250000}
x-quick: {repeats: 50}
x-full: {repeats: 1000}
