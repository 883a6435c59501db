"""The independent checker behind `jte verify`. It shares no numerical code with the solvers.

Read it in this order:

- Arithmetic: `interval`, `angles`.
- What is claimed: `values`, `shapes`, `chains`, `world`, `pairs`, `regions`.
- The bounds: `levers`, `boxes`, `bounds`, `pruning`, `squares`.
- That they cover the claim: `cover`, `leaves`, `evidence`, `check`.

`congruence` and `compare` prove nothing; they tell whether two statements say the same.
"""
