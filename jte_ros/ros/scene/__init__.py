"""The planning scene, from MoveIt's messages to the obstacles of a problem.

`inbox` and `move_group` bring messages in. `keeper` applies them to a state of `readers/scenes/`,
whose links `frames` places, and `view` turns that into obstacles. `follower` runs it all on one
thread, and knows how new the result is.
"""
