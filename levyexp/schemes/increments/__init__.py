"""Increments of the noise over given times: every way in which a scheme draws them.

`direct`, `stable`, `cutoffs` and `table` draw a Lévy process's increments, and a loop may be given any of them: see
`interface`. `brownian` and `jumps` give the time-stepping schemes each Brownian motion and each source of jumps apart.
"""
