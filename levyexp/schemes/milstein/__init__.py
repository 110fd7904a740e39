"""Jump-adapted Milstein, after Xia and Giles, “Multilevel path simulation for jump-diffusion SDEs”."""
