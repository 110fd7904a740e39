# levyexp run configs/plugins/random_ode.yaml --plugin configs/plugins/random_ode.py
title: A level sampler of one's own
scheme: {name: random_decay, top: 1}
epsilon: 1e-3
reference: 0.63212056   # 1 - exp(-1)
