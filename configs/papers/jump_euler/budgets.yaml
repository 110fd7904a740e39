# Abdulle, Blumenthal and Buckwar, Table 1 and Figure 2. Here ε only names a budget: each estimator spends all of it.
# The level is L = ceil(log4(1/ε)), by (3.15). The budget is half of (4.4), since the paper counts 2 for a step and we
# count 1. The paper takes an antithetic partner as free, so that estimator gets twice as much.
# The paper has 1000 repeats throughout, and a last row that is 6e13 steps. By default the fine rows have fewer repeats,
# and the table derives the last row from measured moments.
title: Mean square errors at the budget of MLMC
model: {name: merton, rate: 0.05, sigma: 0.2, jump_rate: 1, jump_mean: -0.1, jump_std: 0.1}
scheme: {name: jump_adapted_euler, refinement: 4}
payoff: {name: european, strike: 1}
convergence: false
cases:
  ε = 0.1:
    epsilon: 0.1
    repeats: 1000
    estimators:
      - {name: mlmc, level: 2, budget: 1800, allocation: predicted}
      - {name: mc, level: 2, budget: 1800}
      - {name: mc_antithetic, level: 2, budget: 3600}
      - {name: mc_control, level: 2, budget: 1800}
  ε = 0.01:
    epsilon: 0.01
    repeats: 1000
    estimators:
      - {name: mlmc, level: 4, budget: 500000, allocation: predicted}
      - {name: mc, level: 4, budget: 500000}
      - {name: mc_antithetic, level: 4, budget: 1e6}
      - {name: mc_control, level: 4, budget: 500000}
  ε = 0.005:
    epsilon: 0.005
    repeats: 300
    estimators:
      - {name: mlmc, level: 4, budget: 2e6, allocation: predicted}
      - {name: mc, level: 4, budget: 2e6}
      - {name: mc_antithetic, level: 4, budget: 4e6}
      - {name: mc_control, level: 4, budget: 2e6}
  ε = 0.002:
    epsilon: 0.002
    repeats: 60
    estimators:
      - {name: mlmc, level: 5, budget: 1.8e7, allocation: predicted}
      - {name: mc, level: 5, budget: 1.8e7}
      - {name: mc_antithetic, level: 5, budget: 3.6e7}
      - {name: mc_control, level: 5, budget: 1.8e7}
  ε = 0.001:
    epsilon: 0.001
    repeats: 30
    estimators:
      - {name: mlmc, level: 5, budget: 7.2e7, allocation: predicted}
      - {name: mc, level: 5, budget: 7.2e7}
      - {name: mc_antithetic, level: 5, budget: 1.44e8}
      - {name: mc_control, level: 5, budget: 7.2e7}
x-quick:
  cases:
    ε = 0.1: {repeats: 300}
    ε = 0.01: {repeats: 50}
    ε = 0.005: {repeats: 15}
    ε = 0.002: {repeats: 3}
    ε = 0.001: {repeats: 2}
x-full:
  cases:
    ε = 0.005: {repeats: 1000}
    ε = 0.002: {repeats: 1000}
    ε = 0.001: {repeats: 1000}
    ε = 0.0001:
      epsilon: 0.0001
      repeats: 1000
      estimators:
        - {name: mlmc, level: 7, budget: 1.28e10, allocation: predicted}
        - {name: mc, level: 7, budget: 1.28e10}
        - {name: mc_antithetic, level: 7, budget: 2.56e10}
        - {name: mc_control, level: 7, budget: 1.28e10}
