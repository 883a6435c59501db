"""The gate: a FollowJointTrajectory action that forwards only what it has proved.

`server` takes goals, and gives each a `run`. Once `rest` finds the arm still, `motion` works out
the curve that the controller will draw, and `admission` decides on it with `proofs`, or repairs it.
The run then sends the goal to the `controller`, and a `watch` checks each joint state against the
proved `tube`. `endings` lists how a run may end, and `reports` tells of it. All this happens on the
executor's thread, except for the proofs, which `waiting` moves to other threads.
"""
