# A point or ball that rides on a link and is checked against obstacles.
string link
geometry_msgs/Point xyz  # [m] in the link's frame
float64 radius           # [m]
