# CGMY with Y = 0 is the variance gamma process, whose increments can be drawn exactly.
title: A floating lookback put under variance gamma
model: {name: cgmy, spot: 100, rate: 0.05, C: 5, G: 18, M: 24, Y: 0}
scheme: sb
payoff: {name: lookback, type: put}
epsilon: [0.05, 0.02]
estimators: [mlmc, mc, unbiased]
