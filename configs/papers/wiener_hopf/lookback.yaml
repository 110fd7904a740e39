# Ferreiro-Castilla et al. (2014), Figures 4 and 7. The paper leaves t and the payoff's numbers open:
# ours are t = 1, x0 = 0 and K = 1.
title: Levels of payoff (32) under the β-class
model: {name: beta_class, mean: -1, c1: 1, a1: 1, b1: 1, c2: 1, a2: 1, b2: 1}
scheme: wiener_hopf
payoff: {name: log_lookback, strike: 1}
convergence: {samples: 3e5, levels: 12}
cases:
  λ = 1.5, σ = 1: {model: {lambda1: 1.5, lambda2: 1.5, sigma: 1}}
  λ = 0.5, σ = 0: {model: {lambda1: 0.5, lambda2: 0.5, sigma: 0}}
x-quick: {convergence: {samples: 2e4, levels: 10}}
x-full: {convergence: {samples: 4e6, levels: 14}}
