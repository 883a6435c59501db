"""Proposes paths that keep further from obstacles. `solve.repair` proves their tolerances.

A proposal is the old path (`baseline`) plus a smooth displacement (`splines`). `search` runs the
`optimiser`, which chooses the displacement within its `bounds`, and judges each outcome by an
`evaluation`. The `dwells` stay where they are, and `allowed` pairs are not pressed together.
`timing` then slows the path to the `speeds` that its `joints` may have.
"""
