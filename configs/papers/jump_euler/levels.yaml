# Abdulle, Blumenthal and Buckwar, Figure 1. The paper's 2e4 samples leave the finest means in the noise, so we draw more.
title: Levels of jump-adapted Euler with refinement 4
model: {name: merton, rate: 0.05, sigma: 0.2, jump_rate: 1, jump_mean: -0.1, jump_std: 0.1}
scheme: {name: jump_adapted_euler, refinement: 4}
payoff: {name: european, strike: 1}
convergence: {samples: 1e6, levels: 6}
x-quick: {convergence: {samples: 1e5}}
x-full: {convergence: {samples: 2e4}}
