"""Euler with discrete increments, after sections 4.1 and 4.2 of Belomestny and Nagapetyan (2017)."""
