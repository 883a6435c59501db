"""A robot from its URDF, xacro, SRDF and joint limits. `load` is the way in."""
