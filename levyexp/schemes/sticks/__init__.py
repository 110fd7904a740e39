"""Stick-breaking, after González Cázares and Mijatović (2023).

Break [0, T] at a uniform point, break the remainder again, and so on. Give each stick an independent increment of X.
Then X_T, sup X and the time of the supremum have the joint law of the sum of the increments, the sum of the positive
ones, and the total length of their sticks: equation (2). The remainder shrinks geometrically, and so does the error.
"""
