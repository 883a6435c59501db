"""The forms in which people save a path. Each is read into `waypoints`, which checks the rest.

`table` reads spreadsheets and PlotJuggler's exports, with `columns` and `rows`. `messages` reads
ROS messages, which `echo` and `rostopic` take from what ROS's tools printed, with `fields`,
`points`, `legs` and `start`.
"""
