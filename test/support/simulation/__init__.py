"""The gate's state machine in virtual time, among parts that misbehave as a seed says.

`scenario` draws what will happen, `plant` is the controller with its arm, `loop` carries the
messages, and `judge` holds the outcome against the closed forms of `geometry`. `streams` and
`drives` do the same for streamed commands. `faults` puts known faults into the gate, to show
that they are found.
"""
