"""From a problem to its result.

`solver` is the door, and `results` is what comes out of it. A problem is `prepared` once, and then
answered for a `pose` or along a `path`. Both let the kernel search, `methods` finishes the proof,
and `verdict` puts it in words. `repair` proves what `jte_ros.repair` proposes, and `boxes` gives
the answers that are only yes or no.

The rest only describes an answer: `crash` lists what collides, `accuracy` gives the safety factor,
and `place` measures the tightest place, with the `tool` and the bound on its `stray`.
"""
