"""The sum-of-squares method: Algorithm 1 of arXiv 2104.08896. docs/sos.md works through an example.

The program takes any quadratic bound. Read it in this order:

1. `polynomial` and `quadratic`: a quadratic below a polynomial.
2. `gram`: the Gram matrix, whose definiteness shows that the quadratic is positive on the box.
3. `multipliers` and `minors`: the nonlinear program that maximises the tolerance, and its start.
4. `program`: those steps together.

An arm feeds it through `chain_series`, `lower_bound` and `algorithm`, and a constraint that is
written in SymPy through the folder `symbolic`.
"""
