# The whole GP50 over a table, between a pillar and a fence.
robot: gp50
reference: [0.1, 0.3, -0.2, 0, -0.9, 0]
margin: 0.01
half_planes:
  - [0, 0, 1, 0]      # the floor
  - [-1, 0, 0, 2.1]   # the fence
obstacles:
  - {id: table, box: [0.9, 1.6, 0.7], xyz: [1.4, 0, 0.35]}
  - {id: pillar, cylinder: {radius: 0.12, length: 2.4}, xyz: [0.9, 0.95, 1.2]}
  - {id: lamp, sphere: 0.15, xyz: [1.1, -0.75, 1.85]}
