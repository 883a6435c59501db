"""Proposes paths that keep further from obstacles. Nothing here proves: `solve.repair` does that.

A proposal is the old path (`baseline`) plus a smooth displacement (`splines`), which `optimiser`
chooses to give each place the tolerance that it `needs`. `timing` then slows it where it must.
"""
