# Milstein's level variance falls like h², which is where MLMC saves most.
title: An Asian call under Kou's model
model: {name: kou, spot: 100, rate: 0.05, sigma: 0.16, jump_rate: 1, p_up: 0.4, eta_up: 10, eta_down: 5}
scheme: milstein
payoff: {name: asian, strike: 100}
epsilon: [0.04, 0.02, 0.01]
