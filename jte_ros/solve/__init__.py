"""From a problem to its result.

`solver` is the door: it prepares a problem once, and answers for a `pose` or along a `path`. Both
let the kernel search, and `verdict` turns what it finds into an answer.
"""
