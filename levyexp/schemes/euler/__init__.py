"""The regular and the jump-adapted Euler scheme.

The source is section 2.1 of Abdulle, Blumenthal and Buckwar, “The multilevel Monte Carlo method for stochastic
differential equations driven by jump-diffusion processes”.
"""
