"""Which pairs of links can touch within the joint limits.

Read `ranges`, `shapes`, `contact`, `design` and `verdict`, then `compute` and `save`.
"""
