"""Guarding a stream of position targets, for which there is no path to prove.

An arm that follows such `commands` stays in a box of joint values, its `envelope`. The `governor`
lets a command pass only if that box is proved. Otherwise it tries what the `steering` proposes.

`guard.Guard` is the governor for a Python loop. `filter` is the part of the gate's state machine
that puts one between two topics.
"""
