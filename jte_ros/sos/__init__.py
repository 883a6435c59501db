"""The sum-of-squares method: Algorithm 1 of arXiv 2104.08896, on the pair that limits.

The answer is the minimum over all pairs (the paper's Theorem 2), so the others need only be cleared
at that tolerance, which the kernel does. Read in this order:

1. `polynomial`: the distance from a plane, as a polynomial in the joints' offsets.
2. `lower_bound`: a quadratic below it.
3. `gram`: the Gram matrix, whose definiteness shows that the quadratic is positive on the box.
4. `multipliers` and `minors`: the nonlinear program that maximises the tolerance, and its start.
5. `algorithm`: the steps together, on the whole box or on the cell of it that limits.
"""
