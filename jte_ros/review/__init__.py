"""What happened in a recorded run. `compute` puts the parts together.

`samples` prepares the recording, and `gaps` finds its silences. `stretches` proves it clear, in
pieces as long as can be. With that, `nearest` finds the closest approach within each of the two
`kinds` of pairs, and the first break of a margin.

A plan becomes a `route`. `locate` follows the arm along that, and `matching` chooses a run.
`tracking` has the figures of each joint, and `replay` plays the run's `states` to the gate's state
machine. `runs` joins the two, and `advice` follows from them.
"""
