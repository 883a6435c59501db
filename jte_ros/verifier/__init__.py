"""The independent checker behind `jte verify`. It shares no numerical code with the solvers.

Read it in this order: `interval`, `world`, `bounds`, `squares`, `cover`, `pairs`, `check`.
`likeness` and `compare` prove nothing; they tell whether two statements say the same.
"""
