# Sobol points pay most on a continuous payoff at a small epsilon.
title: A floating lookback put on USD/JPY, with and without Sobol points
model:
  name: tempered_stable
  spot: 100
  drift: 0
  sigma: 0.0001
  alpha: 1.5
  c_plus: 0.0069
  c_minus: 0.0063
  lambda_plus: 1.932
  lambda_minus: 0.4087
scheme: tsb
payoff: {name: lookback, type: put, maturity: 90/365}
estimators: [mlqmc, mlmc, mc]
epsilon: [1e-2, 3e-3]
