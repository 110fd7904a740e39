"""Increments of the noise over given times: every way in which a scheme draws them."""
