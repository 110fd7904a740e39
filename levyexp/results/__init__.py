"""The tables of a run, its manifest, and the folder that holds them."""
