"""Python's side of the proof: what the kernel is asked, and what it has proved.

`layout` says which pairs are checked, `question` around which pose or path, and `region` over which
joint values. `findings` calls the kernel's search, `clear` asks about a given box, and `widen`
grows one. `claims` keeps what is proved for a certificate. `ranges` bounds the joints on a curve.
"""
