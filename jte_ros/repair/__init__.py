"""Proposes paths that keep further from obstacles. `solve.repair` proves their tolerances.

A proposal is the old path (`baseline`) plus a smooth displacement (`splines`), which `optimiser`
chooses to give each place the tolerance that it `needs`. It keeps within its `room`, leaves
`dwells` alone, and does not press the pairs that are `allowed`. `timing` then slows it to the
`speeds` that the `joints` may have.
"""
