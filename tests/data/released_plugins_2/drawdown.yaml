# levyexp run configs/plugins/drawdown.yaml --plugin configs/plugins/drawdown.py
title: A payoff of one's own
model: {name: gbm, spot: 100, rate: 0.05, sigma: 0.2}
scheme: milstein
payoff: {name: drawdown_call, strike: 0}
epsilon: 2e-2
reference: 14.290568   # at strike 0 it is a floating lookback put
