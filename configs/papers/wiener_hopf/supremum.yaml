# Ferreiro-Castilla et al. (2014), Figure 3. The paper states neither t nor its sample sizes: ours are t = 1 and these.
title: Levels of sup X under the β-class
model: {name: beta_class, mean: -1, c1: 1, a1: 1, b1: 1, c2: 1, a2: 1, b2: 1}
scheme: wiener_hopf
payoff: log_maximum
convergence: {samples: 5e4, levels: 12}
cases:
  λ = 0.5, σ = 0: {model: {lambda1: 0.5, lambda2: 0.5, sigma: 0}}
  λ = 0.5, σ = 1: {model: {lambda1: 0.5, lambda2: 0.5, sigma: 1}}
  λ = 1.5, σ = 0: {model: {lambda1: 1.5, lambda2: 1.5, sigma: 0}}
  λ = 1.5, σ = 1: {model: {lambda1: 1.5, lambda2: 1.5, sigma: 1}}
  λ = 2.5, σ = 0: {model: {lambda1: 2.5, lambda2: 2.5, sigma: 0}}
  λ = 2.5, σ = 1: {model: {lambda1: 2.5, lambda2: 2.5, sigma: 1}}
x-quick: {convergence: {samples: 5e3, levels: 10}}
x-full: {convergence: {samples: 1e6, levels: 14}}
