"""Deterministic true values, each with an error estimate. They share no numerics with the schemes that they check."""
