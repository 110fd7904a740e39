# Lists give several assets. The correlation is one number for every pair, or a matrix.
title: A call on the better of two assets
model: {name: gbm, spot: [100, 95], rate: 0.05, sigma: [0.2, 0.3], correlation: 0.4}
scheme: euler
payoff: {name: max_call, strike: 100}
epsilon: [0.1, 0.05, 0.02]
