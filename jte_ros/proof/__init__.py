"""What must be right for the guarantee to hold, given the model.

`layout` says which pairs are checked, and `region` over which joint values. Three bounds can
clear a pair: `screen`, `bernstein` and `gram`. `cover` divides a region among planes, and
`ledger` records what is proved, as trees of `evidence`.
"""
