# Each stick's increment comes from a table of quantiles, and is drawn given that the path survives it.
title: A down-and-out call under heavily tempered CGMY
model: {name: cgmy, spot: 100, rate: 0.05, C: 4, G: 50, M: 60, Y: 0.7}
scheme: {name: sb, increments: table}
payoff: {name: barrier, type: call, direction: down, knock: out, strike: 100, barrier: 85}
epsilon: [0.05, 0.02]
estimators: [mlqmc, mlmc, mc]
