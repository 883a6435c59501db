"""From a problem to its result.

`solver` is the door, and `results` is what comes out of it. A problem is `prepared` once, and then
answered for a `pose` or along a `path`. Both let the kernel search, `methods` finishes the proof,
and `verdict` puts it in words. `repair` proves what `jte_ros.repair` proposes, and `boxes` gives
the answers that are only yes or no.
"""
