"""Euler with Gaussian small jumps, after section 4.3 of Belomestny and Nagapetyan (2017)."""
