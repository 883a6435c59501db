"""Everything that must be right for the guarantee to hold, and nothing else.

`layout` says which pairs are checked and `region` over which joint values. Three bounds can
clear a pair: `screen`, `bernstein` and `gram`. `cover` divides a region among planes, and
`evidence` records what cleared which part of it.
"""
