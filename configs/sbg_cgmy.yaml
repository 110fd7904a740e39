# Heavy tempering, where the weight of tsb is useless: the SOX index of González Cázares and Mijatović (2023), Table 3.
title: The ulcer index of SOX over 28 days
model: {name: cgmy, C: 0.44, G: 34.76, M: 34.73, Y: 1.3814, drift: 0}
scheme: sbg
payoff: {name: ulcer, maturity: 28/365}
epsilon: [2e-4, 5e-5]   # of the mean squared drawdown; the index is shown beside it
