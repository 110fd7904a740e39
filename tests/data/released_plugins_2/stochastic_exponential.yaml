# levyexp run configs/plugins/stochastic_exponential.yaml --plugin configs/plugins/stochastic_exponential.py
title: An equation driven by infinitely many jumps
model: {name: stochastic_exponential, growth: 0.1}
scheme: small_jump_euler
payoff: {name: european, strike: 0}
epsilon: 1e-3
reference: 1.1051709   # exp(0.1)
