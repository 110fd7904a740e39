# The small jumps of the normal inverse Gaussian process have infinite variation. sbg makes them Gaussian.
title: A down-and-out call under NIG
model: {name: nig, spot: 100, rate: 0.05, dividend: 0.02, alpha: 15, beta: -5, delta: 0.5}
scheme: sbg
payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102, barrier: 87}
epsilon: [0.05, 0.02]
