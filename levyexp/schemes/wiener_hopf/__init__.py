"""Wiener–Hopf Monte Carlo, after Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014).

At an exponential time of rate q, X is the sum of two independent parts with the laws of its supremum S and its infimum
I. A walk of n such periods with q = n/T gives X and its supremum at a random time near T, with no error in between.

`gamma` ends the walk after n periods. It serves the β-class, Kou and GBM, with the laws of S and I from `mixture`.
`first_arrival` ends it just after T. It serves jump diffusions, and needs neither.

Here κ(z) = log E exp(z·X_1), which is the paper's −Ψ(−iz). The paper's own κ and ρ are other things.
A kernel advances a block of BLOCK paths together. A lane is one of them, and a row has an entry for each.
"""
