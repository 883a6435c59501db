"""The gate's decisions, as a state machine that has no ROS, no thread and no clock.

`gate.Gate` takes the `events` and returns `orders`. A goal first waits in an `admission`, and is
then a `run` under a `watch`. `endings` lists how it may end, and `reports` tells of that.

Proofs take time, so the machine hands them out as jobs, and hears when they are done. In a job,
`verdicts` decides on a goal: `motion` works out the curve that the controller will draw, `course`
cuts that into pieces, `jumps` finds where it is too fast, and `proofs` proves the pieces.

The watch follows the arm's `progress` through its `tube`, keeps the `coverage` of the path up to
date with the scene, and checks the `agreement` of the joint states with the controller.

`stream` guards streamed commands, in the same machine or by itself.
"""
