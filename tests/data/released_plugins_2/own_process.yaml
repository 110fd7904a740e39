# levyexp run configs/plugins/own_process.yaml --plugin configs/plugins/own_process.py
title: A Lévy process of one's own
model: {name: normal_tempered_stable, spot: 100, rate: 0.05, delta: 0.2, power: 0.7}
payoff: {name: barrier, direction: down, knock: out, strike: 100, barrier: 85}
estimators: [mlqmc, mlmc]
epsilon: 1e-2
