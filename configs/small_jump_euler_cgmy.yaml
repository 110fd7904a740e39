# Jumps below a cutoff become Gaussian. The run says which cutoff it chose, and counts its bias.
title: An Asian put under CGMY
model: {name: cgmy, spot: 100, rate: 0.05, C: 0.2, G: 6, M: 10, Y: 1.2}
scheme: small_jump_euler
payoff: {name: asian, type: put, strike: 100}
epsilon: [0.05, 0.02]
