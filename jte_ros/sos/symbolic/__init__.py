"""The paper's problem (1) for constraints that are written in SymPy.

Read it in this order:

1. `pose`: a link's pose, from which to write such constraints.
2. `arguments`: checking what the user gave.
3. `expansion`: SymPy multiplies a constraint out, into a sum of terms of one form.
4. `series`: that sum's values, its Taylor polynomial, and the remainder.
5. `bounds`: quadratics below it, over the whole box or ball, and over a cell.
6. `witness`: the nearest point at which it is negative.
7. `search`: the programs together, with the box split where one falls short.

They import SymPy and SciPy, which is slow, so `solve/constraint.py` imports them only when asked.
"""
