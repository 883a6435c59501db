"""The independent checker behind `jte verify`. It shares no numerical code with the solvers.

Read it in this order: `interval`, `values`, `shapes`, `world`, `bounds`, `pruning`, `squares`,
`cover`, `pairs`, `check`.

`congruence` and `compare` prove nothing; they tell whether two statements say the same.
"""
