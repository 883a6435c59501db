# Beside move_group: wait for its descriptions and its whole scene, and answer with the fast method.
/**:
  ros__parameters:
    robot: ""
    follow_moveit: true
    method: bernstein
