# levyexp run configs/plugins/heston.yaml --plugin configs/plugins/heston.py
title: A call under Heston's model, by Euler with full truncation
model: {name: heston, spot: 100, rate: 0, v0: 0.0175, kappa: 1.5768, theta: 0.0398, xi: 0.5751, rho: -0.5711}
scheme: euler
payoff: {name: european, strike: 100, maturity: 1}
epsilon: 0.01
estimators: [mlmc, mlqmc]
reference: 5.785155   # from the characteristic function; remove this line if you change a parameter
