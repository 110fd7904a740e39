# The league: ten models by four payoffs, each with its true value from a deterministic method.
payoffs:
  european: {name: european, strike: 100, maturity: 1}
  barrier: {name: barrier, direction: down, knock: out, strike: 100, barrier: 85.0, maturity: 1}
  lookback: {name: lookback, type: put, maturity: 1}
  asian: {name: asian, strike: 100, maturity: 1}
models:
  gbm:
    model: {name: gbm, spot: 100, rate: 0.05, sigma: 0.2}
    values: {european: 10.45058, barrier: 9.94927, lookback: 14.29057, asian: 5.763088}
  merton:
    model: {name: merton, spot: 100, rate: 0.05, sigma: 0.15, jump_rate: 1, jump_mean: -0.1, jump_std: 0.2}
    values: {european: 12.429, barrier: 12.01161, lookback: 15.70839, asian: 6.72045}
  kou:
    model: {name: kou, spot: 100, rate: 0.05, sigma: 0.15, jump_rate: 3, p_up: 0.2, eta_up: 25, eta_down: 10}
    values: {european: 12.58437, barrier: 12.04758, lookback: 16.62479, asian: 6.87334}
  cgmy_gamma:
    model: {name: cgmy, spot: 100, rate: 0.05, C: 5, G: 18, M: 24, Y: 0}
    values: {european: 8.684772, barrier: 8.624322, lookback: 7.902359, asian: 4.688605}
  cgmy_skewed:
    model: {name: cgmy, spot: 100, rate: 0.05, C: 0.0244, G: 0.0765, M: 7.5515, Y: 1.2945}
    values: {european: 10.40896, barrier: 10.34773, lookback: 10.01407, asian: 5.486969}
  cgmy_mild:
    model: {name: cgmy, spot: 100, rate: 0.05, C: 1, G: 8, M: 9, Y: 0.5}
    values: {european: 12.72788, barrier: 11.9656, lookback: 15.49047, asian: 6.974546}
  cgmy_heavy:
    model: {name: cgmy, spot: 100, rate: 0.05, C: 4, G: 50, M: 60, Y: 0.7}
    values: {european: 10.41528, barrier: 9.995021, lookback: 13.53788, asian: 5.738853}
  cgmy_active:
    model: {name: cgmy, spot: 100, rate: 0.05, C: 0.04, G: 6, M: 14, Y: 1.5}
    values: {european: 11.06421, barrier: 10.53606, lookback: 14.63724, asian: 6.090686}
  beta_class_mild:
    model: {name: beta_class, spot: 100, rate: 0.05, c1: 8, a1: 1.5, b1: 10, lambda1: 1.5, c2: 8, a2: 1, b2: 8, lambda2: 1.5}
    values: {european: 10.84937, barrier: 10.70878, lookback: 10.81025, asian: 5.81938}
  beta_class_active:
    model: {name: beta_class, spot: 100, rate: 0.05, c1: 5, a1: 1.5, b1: 10, lambda1: 2.5, c2: 5, a2: 1, b2: 8, lambda2: 2.5}
    values: {european: 11.57268, barrier: 11.16274, lookback: 14.43675, asian: 6.313596}
