"""Which pairs of links can touch within the joint limits.

Read `ranges`, `shapes`, `contact`, `witness`, `design` and `verdict`, then `compute` and `save`.
"""
