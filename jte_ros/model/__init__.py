"""Plain immutable values: robots, shapes, questions and answers. No files, no ROS."""
