"""Python's side of the proof: which pairs the kernel is asked about, and what it answers.

`layout` says which pairs are checked, and `region` over which joint values. `findings` calls the
kernel's search, and `claims` keeps what is proved for a certificate.
"""
