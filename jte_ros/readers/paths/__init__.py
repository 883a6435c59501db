"""The forms in which people save a path. Each is read into `waypoints`, which checks the rest.

`table` reads spreadsheets and PlotJuggler's exports: `header` finds the `columns`, also those of
`rtde`; then come the `rows`, the columns that are `used`, and their `cells`. `messages` reads ROS
messages, which `echo` and `rostopic` take from what ROS's tools printed, with `envelopes`,
`fields`, `points`, `legs` and `start`. `options` holds the user's choices, and `joints` the rules
for joints that the robot lacks or only implies. Samples and bags are read in `recordings/`.
"""
