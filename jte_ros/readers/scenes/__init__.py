"""MoveIt's planning scenes, from messages that came over a topic or were saved in a file.

`state` applies messages as MoveIt does, with the help of `frames`, `objects` and `values`. They
only read a message's attributes, and so need no ROS. `saved` reads a file, whose fields `layouts`
turns into such messages.
"""
