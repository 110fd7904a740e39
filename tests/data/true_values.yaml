# True values, each from a deterministic method and confirmed by a second one. `source` credits a published figure.
weak_euler_max_call_3:
  model: {name: gbm, spot: [1.0, 1.0, 1.0], rate: 0.05, sigma: [0.2, 0.2, 0.2], correlation: 0.0}
  payoff: {name: max_call, strike: 1.0, maturity: 1.0}
  value: 0.2276799594
weak_euler_geometric_asian:
  model: {name: gbm, spot: 1.0, rate: 0.05, sigma: 0.2}
  payoff: {name: asian, type: call, average: geometric, strike: 1.0, maturity: 1.0}
  value: 0.05546818634
weak_euler_merton_call:
  model: {name: merton, spot: 1.0, rate: 0.05, sigma: 0.2, jump_rate: 0.5, jump_mean: 0.05, jump_std: 0.25}
  payoff: {name: european, type: call, strike: 1.0, maturity: 1.0}
  value: 0.127610624
weak_euler_merton_call_rate_10:
  model: {name: merton, spot: 1.0, rate: 0.1, sigma: 0.2, jump_rate: 0.5, jump_mean: 0.05, jump_std: 0.25}
  payoff: {name: european, type: call, strike: 1.0, maturity: 1.0}
  value: 0.153065585
jump_euler_merton_call:
  model: {name: merton, spot: 1.0, rate: 0.05, sigma: 0.2, jump_rate: 1.0, jump_mean: -0.1, jump_std: 0.1}
  payoff: {name: european, type: call, strike: 1.0, maturity: 1.0}
  value: 0.1200385175
jump_euler_kou_call:
  model: {name: kou, spot: 1.0, rate: 0.05, sigma: 0.2, jump_rate: 1.0, p_up: 0.3, eta_up: 50.0, eta_down: 25.0}
  payoff: {name: european, type: call, strike: 1.0, maturity: 1.0}
  value: 0.1067044894
jump_milstein_var_european:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.4472135954999579}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 26.20930451
jump_milstein_var_asian:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.4472135954999579}
  payoff: {name: asian, type: call, average: arithmetic, strike: 100.0, maturity: 1.0}
  value: 14.30853662
jump_milstein_var_lookback:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.4472135954999579}
  payoff: {name: lookback, type: call, maturity: 1.0}
  value: 35.07148249
jump_milstein_var_barrier:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.4472135954999579}
  payoff: {name: barrier, type: call, strike: 100.0, barrier: 85.0, direction: down, knock: out, maturity: 1.0}
  value: 21.36624442
jump_milstein_var_digital:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.4472135954999579}
  payoff: {name: digital, type: call, strike: 100.0, maturity: 1.0}
  value: 0.3972225312
jump_milstein_var_bounded_rate_call:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_mean: -0.1, jump_std: 0.4472135954999579, jump_rate: {name: rational, scale: 2.0, c: 0.0001}}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 19.45942516
jump_milstein_var_linear_rate_call:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_mean: -0.1, jump_std: 0.4472135954999579, jump_rate: {name: power, scale: 0.02, exponent: 1}}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 25.13673715
jump_milstein_var_linear_rate_put:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_mean: -0.1, jump_std: 0.4472135954999579, jump_rate: {name: power, scale: 0.02, exponent: 1}}
  payoff: {name: european, type: put, strike: 100.0, maturity: 1.0}
  value: 21.60740752
jump_milstein_sd_european:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.2}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 16.29845026
jump_milstein_sd_asian:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.2}
  payoff: {name: asian, type: call, average: arithmetic, strike: 100.0, maturity: 1.0}
  value: 8.958340876
jump_milstein_sd_lookback:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.2}
  payoff: {name: lookback, type: call, maturity: 1.0}
  value: 24.62010392
jump_milstein_sd_barrier:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.2}
  payoff: {name: barrier, type: call, strike: 100.0, barrier: 85.0, direction: down, knock: out, maturity: 1.0}
  value: 14.68410763
jump_milstein_sd_digital:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_rate: 2.0, jump_mean: -0.1, jump_std: 0.2}
  payoff: {name: digital, type: call, strike: 100.0, maturity: 1.0}
  value: 0.4936150013
jump_milstein_sd_bounded_rate_call:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_mean: -0.1, jump_std: 0.2, jump_rate: {name: rational, scale: 2.0, c: 0.0001}}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 13.57914541
jump_milstein_sd_linear_rate_call:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_mean: -0.1, jump_std: 0.2, jump_rate: {name: power, scale: 0.02, exponent: 1}}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 16.51447222
jump_milstein_sd_linear_rate_put:
  model: {name: merton, spot: 100.0, rate: 0.05, sigma: 0.2, jump_mean: -0.1, jump_std: 0.2, jump_rate: {name: power, scale: 0.02, exponent: 1}}
  payoff: {name: european, type: put, strike: 100.0, maturity: 1.0}
  value: 11.63741573
published_ql_merton_call:
  model: {name: merton, spot: 100.0, rate: 0.08, sigma: 0.125, jump_rate: 1.0, jump_mean: -0.0234375, jump_std: 0.21650635094610965}
  payoff: {name: european, type: call, strike: 110.0, maturity: 0.5}
  value: 3.990047471
  source: "QuantLib, test-suite/jumpdiffusion.cpp (Haug)"
published_ql_down_in_call:
  model: {name: gbm, spot: 100.0, rate: 0.05, dividend: 0.02, sigma: 0.2}
  payoff: {name: barrier, type: call, strike: 100.0, barrier: 90.0, direction: down, knock: in, maturity: 1.0}
  value: 1.640051539
  source: "QuantLib, test-suite/barrieroption.cpp (El Babsiri-Noel)"
published_ql_floating_lookback_call:
  model: {name: gbm, spot: 100.0, rate: 0.05, sigma: 0.3}
  payoff: {name: lookback, type: call, maturity: 1.0}
  value: 23.7884365
  source: "QuantLib, test-suite/lookbackoptions.cpp (Broadie-Glasserman-Kou)"
published_ql_arithmetic_asian_call:
  model: {name: gbm, spot: 2.0, rate: 0.05, sigma: 0.5}
  payoff: {name: asian, type: call, average: arithmetic, strike: 2.0, maturity: 1.0}
  value: 0.2464156905
  source: "QuantLib, test-suite/asianoptions.cpp (testVecerEngine)"
published_kou2002_call:
  model: {name: kou, spot: 100.0, rate: 0.05, sigma: 0.16, jump_rate: 1.0, p_up: 0.4, eta_up: 10.0, eta_down: 5.0}
  payoff: {name: european, type: call, strike: 98.0, maturity: 0.5}
  value: 9.147317304
  source: "Kou (2002), footnote 9, as quoted in a public repository"
published_fo_cgmy_y05_call:
  model: {name: cgmy, spot: 100.0, rate: 0.1, sigma: 0.0, C: 1.0, G: 5.0, M: 5.0, Y: 0.5}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 19.81294884
  source: "Fang-Oosterlee (2008), as quoted in rpylib's COS test and in CharFuncPricing.jl's tests"
published_fo_cgmy_y15_call:
  model: {name: cgmy, spot: 100.0, rate: 0.1, sigma: 0.0, C: 1.0, G: 5.0, M: 5.0, Y: 1.5}
  payoff: {name: european, type: call, strike: 100.0, maturity: 1.0}
  value: 49.79090547
  source: "Fang-Oosterlee (2008), as quoted in rpylib's COS test and in CharFuncPricing.jl's tests"
usdjpy_v1_up_and_out_call_30d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0.0007, c_plus: 0.1305, lambda_plus: 6.5022, c_minus: 0.0615, lambda_minus: 3.0888, drift: 0.0, alpha: 0.66}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 102.0, maturity: 30/365}
  value: 3.9932066
usdjpy_v1_up_and_out_call_90d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0.0007, c_plus: 0.1305, lambda_plus: 6.5022, c_minus: 0.0615, lambda_minus: 3.0888, drift: 0.0, alpha: 0.66}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 102.0, maturity: 90/365}
  value: 2.5373057
usdjpy_v2_up_and_out_call_30d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0.0001, c_plus: 0.0069, lambda_plus: 1.932, c_minus: 0.0063, lambda_minus: 0.4087, drift: 0.0, alpha: 1.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 102.0, maturity: 30/365}
  value: 2.8969749
usdjpy_v2_up_and_out_call_90d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0.0001, c_plus: 0.0069, lambda_plus: 1.932, c_minus: 0.0063, lambda_minus: 0.4087, drift: 0.0, alpha: 1.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 102.0, maturity: 90/365}
  value: 1.1111903
mcd_ulcer_14d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.08, lambda_plus: 25.4, c_minus: 0.08, lambda_minus: 25.4, drift: 0.0, alpha: 1.50683}
  payoff: {name: ulcer, maturity: 14/365}
  value: 0.0018657048
mcd_ulcer_28d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.08, lambda_plus: 25.4, c_minus: 0.08, lambda_minus: 25.4, drift: 0.0, alpha: 1.50683}
  payoff: {name: ulcer, maturity: 28/365}
  value: 0.0037165428
bix_ulcer_14d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.32, lambda_plus: 37.42, c_minus: 0.32, lambda_minus: 47.76, drift: 0.0, alpha: 1.2341}
  payoff: {name: ulcer, maturity: 14/365}
  value: 0.0013602096
bix_ulcer_28d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.32, lambda_plus: 37.42, c_minus: 0.32, lambda_minus: 47.76, drift: 0.0, alpha: 1.2341}
  payoff: {name: ulcer, maturity: 28/365}
  value: 0.0027542343
sox_ulcer_14d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.44, lambda_plus: 34.73, c_minus: 0.44, lambda_minus: 34.76, drift: 0.0, alpha: 1.3814}
  payoff: {name: ulcer, maturity: 14/365}
  value: 0.0045075849
sox_ulcer_28d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.44, lambda_plus: 34.73, c_minus: 0.44, lambda_minus: 34.76, drift: 0.0, alpha: 1.3814}
  payoff: {name: ulcer, maturity: 28/365}
  value: 0.0087806604
mcd_modified_ulcer_28d:
  model: {name: tempered_stable, spot: 100.0, sigma: 0, c_plus: 0.08, lambda_plus: 25.4, c_minus: 0.08, lambda_minus: 25.4, drift: 0.0, alpha: 1.50683}
  payoff: {name: ulcer, peak_before: 0.5, maturity: 28/365}
  value: 0.0030408107
beta_lam0.5_sigma0_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 0, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 0.5, c2: 1, a2: 1, b2: 1, lambda2: 0.5}
  payoff: {name: log_maximum, maturity: 1.0}
  value: 0.65111707
beta_lam0.5_sigma0_barrier:
  model: {name: beta_class, spot: 1.0, sigma: 0, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 0.5, c2: 1, a2: 1, b2: 1, lambda2: 0.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 0.5, barrier: 2.718281828459045, maturity: 1.0}
  value: 0.084330655
beta_lam1.5_sigma0_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 0, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 1.5, c2: 1, a2: 1, b2: 1, lambda2: 1.5}
  payoff: {name: log_maximum, maturity: 1.0}
  value: 0.8940424
beta_lam1.5_sigma0_barrier:
  model: {name: beta_class, spot: 1.0, sigma: 0, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 1.5, c2: 1, a2: 1, b2: 1, lambda2: 1.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 0.5, barrier: 2.718281828459045, maturity: 1.0}
  value: 0.085275303
beta_lam2.5_sigma0_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 0, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 2.5, c2: 1, a2: 1, b2: 1, lambda2: 2.5}
  payoff: {name: log_maximum, maturity: 1.0}
  value: 1.6564869
beta_lam2.5_sigma0_barrier:
  model: {name: beta_class, spot: 1.0, sigma: 0, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 2.5, c2: 1, a2: 1, b2: 1, lambda2: 2.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 0.5, barrier: 2.718281828459045, maturity: 1.0}
  value: 0.031925521
beta_lam0.5_sigma1_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 1, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 0.5, c2: 1, a2: 1, b2: 1, lambda2: 0.5}
  payoff: {name: log_maximum, maturity: 1.0}
  value: 1.0165203
beta_lam0.5_sigma1_barrier:
  model: {name: beta_class, spot: 1.0, sigma: 1, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 0.5, c2: 1, a2: 1, b2: 1, lambda2: 0.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 0.5, barrier: 2.718281828459045, maturity: 1.0}
  value: 0.072591929
beta_lam1.5_sigma1_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 1, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 1.5, c2: 1, a2: 1, b2: 1, lambda2: 1.5}
  payoff: {name: log_maximum, maturity: 1.0}
  value: 1.2142184
beta_lam1.5_sigma1_barrier:
  model: {name: beta_class, spot: 1.0, sigma: 1, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 1.5, c2: 1, a2: 1, b2: 1, lambda2: 1.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 0.5, barrier: 2.718281828459045, maturity: 1.0}
  value: 0.057034035
beta_lam2.5_sigma1_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 1, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 2.5, c2: 1, a2: 1, b2: 1, lambda2: 2.5}
  payoff: {name: log_maximum, maturity: 1.0}
  value: 1.8273076
beta_lam2.5_sigma1_barrier:
  model: {name: beta_class, spot: 1.0, sigma: 1, mean: -1.0, c1: 1, a1: 1, b1: 1, lambda1: 2.5, c2: 1, a2: 1, b2: 1, lambda2: 2.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 0.5, barrier: 2.718281828459045, maturity: 1.0}
  value: 0.024913953
beta_lam2_sup_mean:
  model: {name: beta_class, spot: 1, sigma: 0.0, mean: -0.05, c1: 0.8, a1: 2.0, b1: 2.5, lambda1: 2, c2: 0.8, a2: 1.5, b2: 2.0, lambda2: 2}
  payoff: {name: log_maximum, maturity: 0.5}
  value: 0.15108497
cgmy_Y1.0_down_and_out_call:
  model: {name: cgmy, spot: 100, rate: 0.04, C: 0.15, G: 5.0, M: 8.0, Y: 1.0}
  payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102.0, barrier: 88.0, maturity: 0.75}
  value: 7.396481
nig_european:
  model: {name: nig, spot: 100, rate: 0.05, dividend: 0.02, alpha: 15, beta: -5, delta: 0.5}
  payoff: {name: european, type: put, strike: 97.0, maturity: 1.0}
  value: 4.90292136
nig_down_out:
  model: {name: nig, spot: 100, rate: 0.05, dividend: 0.02, alpha: 15, beta: -5, delta: 0.5}
  payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102.0, barrier: 87.0, maturity: 1.0}
  value: 7.72817909
nig_up_out:
  model: {name: nig, spot: 100, rate: 0.05, dividend: 0.02, alpha: 15, beta: -5, delta: 0.5}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 122.0, maturity: 1.0}
  value: 3.9632604
nig_lookback:
  model: {name: nig, spot: 100, rate: 0.05, dividend: 0.02, alpha: 15, beta: -5, delta: 0.5}
  payoff: {name: lookback, type: put, maturity: 1.0}
  value: 12.4029221
meixner_european:
  model: {name: meixner, spot: 100, rate: 0.05, dividend: 0.02, alpha: 0.4, beta: -1.5, delta: 0.35}
  payoff: {name: european, type: put, strike: 97.0, maturity: 1.0}
  value: 5.20121928
meixner_down_out:
  model: {name: meixner, spot: 100, rate: 0.05, dividend: 0.02, alpha: 0.4, beta: -1.5, delta: 0.35}
  payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102.0, barrier: 87.0, maturity: 1.0}
  value: 7.8832971
meixner_up_out:
  model: {name: meixner, spot: 100, rate: 0.05, dividend: 0.02, alpha: 0.4, beta: -1.5, delta: 0.35}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 122.0, maturity: 1.0}
  value: 6.48380246
meixner_lookback:
  model: {name: meixner, spot: 100, rate: 0.05, dividend: 0.02, alpha: 0.4, beta: -1.5, delta: 0.35}
  payoff: {name: lookback, type: put, maturity: 1.0}
  value: 10.2745253
variance_gamma_european:
  model: {name: variance_gamma, spot: 100, rate: 0.05, dividend: 0.02, sigma: 0.12, nu: 0.17, theta: -0.14}
  payoff: {name: european, type: put, strike: 97.0, maturity: 1.0}
  value: 2.71110453
variance_gamma_down_out:
  model: {name: variance_gamma, spot: 100, rate: 0.05, dividend: 0.02, sigma: 0.12, nu: 0.17, theta: -0.14}
  payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102.0, barrier: 87.0, maturity: 1.0}
  value: 5.52498697
variance_gamma_up_out:
  model: {name: variance_gamma, spot: 100, rate: 0.05, dividend: 0.02, sigma: 0.12, nu: 0.17, theta: -0.14}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 122.0, maturity: 1.0}
  value: 6.86425537
variance_gamma_lookback:
  model: {name: variance_gamma, spot: 100, rate: 0.05, dividend: 0.02, sigma: 0.12, nu: 0.17, theta: -0.14}
  payoff: {name: lookback, type: put, maturity: 1.0}
  value: 7.44247435
merton_down_out:
  model: {name: merton, spot: 100, rate: 0.05, dividend: 0.02, sigma: 0.15, jump_rate: 1, jump_mean: -0.1, jump_std: 0.2}
  payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102.0, barrier: 87.0, maturity: 1.0}
  value: 9.62072744
heavy_cgmy_european:
  model: {name: cgmy, spot: 100, rate: 0.05, dividend: 0.02, C: 4, G: 50, M: 60, Y: 0.7}
  payoff: {name: european, type: put, strike: 97.0, maturity: 1.0}
  value: 5.01359678
heavy_cgmy_down_out:
  model: {name: cgmy, spot: 100, rate: 0.05, dividend: 0.02, C: 4, G: 50, M: 60, Y: 0.7}
  payoff: {name: barrier, type: call, direction: down, knock: out, strike: 102.0, barrier: 87.0, maturity: 1.0}
  value: 7.68187756
heavy_cgmy_up_out:
  model: {name: cgmy, spot: 100, rate: 0.05, dividend: 0.02, C: 4, G: 50, M: 60, Y: 0.7}
  payoff: {name: barrier, type: call, direction: up, knock: out, strike: 95.0, barrier: 122.0, maturity: 1.0}
  value: 2.92466125
heavy_cgmy_lookback:
  model: {name: cgmy, spot: 100, rate: 0.05, dividend: 0.02, C: 4, G: 50, M: 60, Y: 0.7}
  payoff: {name: lookback, type: put, maturity: 1.0}
  value: 14.2582225
