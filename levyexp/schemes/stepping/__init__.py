"""What the time-stepping schemes for dX = a dt + b dW + c dJ share.

They discretise the equation for the price, as the papers do, and not the exactly solvable one for its log.
"""
