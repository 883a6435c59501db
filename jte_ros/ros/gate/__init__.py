"""The gate: a FollowJointTrajectory action that forwards only what it has proved.

`server` takes goals, and gives each a `run`. A run has `course` work out the curve that the
controller will draw, and `admission` decide by its proof (`cover`), perhaps after `mending`, once
`rest` finds the arm still. It then sends the goal to the `controller`, and has a `watch` hold each
joint state against the proved `tube`. `endings` says how it may end, and `reports` tells of it. All
this happens on the executor's thread, but for the proofs, which `waiting` moves to others.
"""
