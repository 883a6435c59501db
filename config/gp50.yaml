# The scene of arXiv 2104.08896: the GP50's tool point against the planes of its 3D x, y and z cases.
/**:
  ros__parameters:
    robot: gp50
    points_only: true
    points: [paper_tool]
    half_planes: [-1.0, 0.0, 0.0, 1.8,
                  0.0, -1.0, 0.0, 0.45,
                  0.0, 0.0, -1.0, 1.35]
