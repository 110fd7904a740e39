# An average needs the path in order, which stick-breaking does not keep.
title: An Asian call under the Meixner process
model: {name: meixner, spot: 100, rate: 0.05, dividend: 0.02, alpha: 0.4, beta: -1.5, delta: 0.35}
scheme: small_jump_euler
payoff: {name: asian, strike: 101}
epsilon: [0.05, 0.02]
