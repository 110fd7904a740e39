# Xia and Giles, the table of variance rates. The rates set in from level 5.
# N(-0.1, 0.2) is read as variance 0.2. The strike, the barrier and the sample sizes are ours.
title: Variance rates of five payoffs under jump-adapted Milstein
model:
  name: merton
  spot: 100
  rate: 0.05
  sigma: 0.2
  jump_rate: 2
  jump_mean: -0.1
  jump_std: 0.2^0.5
scheme: milstein
convergence: {samples: 2e6, levels: [5, 6, 7, 8, 9]}
cases:
  European: {payoff: {name: european, strike: 100}}
  Asian: {payoff: {name: asian, strike: 100}}
  lookback: {payoff: lookback}
  barrier: {payoff: {name: barrier, strike: 100, barrier: 85, direction: down, knock: out}}
  digital: {payoff: {name: digital, strike: 100}}
x-quick: {convergence: {samples: 1e5}}
x-full: {convergence: {samples: 2e7}}
