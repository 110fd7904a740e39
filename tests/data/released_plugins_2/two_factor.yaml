# levyexp run configs/plugins/two_factor.yaml --plugin configs/plugins/two_factor.py
title: The mean of a two-dimensional jump diffusion
model: {name: two_factor, speed: 2}
scheme: jump_adapted_euler
payoff: {name: european, strike: 0}   # pays the first component
epsilon: 2e-3
reference: 1.5458659                  # 1.6 - 0.4 exp(-2), from the linear equations for the two means
