"""Wiener–Hopf Monte Carlo, after Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014).

At an exponential time of rate q, X is the sum of two independent parts with the laws of its supremum S and its infimum
I. A walk of n such periods with q = n/T gives X and its supremum exactly, at a random time near T.
"""
