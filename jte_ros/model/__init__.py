"""Plain immutable values: robots, shapes, problems and trajectories. No files, no ROS."""
