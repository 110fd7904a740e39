"""Greeks, as finite differences of prices that are drawn from the same random numbers.

`names` reads what a config asks for. `scales` finds how far a parameter can move while the price stays smooth, and
`stencils` turns that into the nearby problems to price, and the weights that combine them. Nothing here simulates.
"""
