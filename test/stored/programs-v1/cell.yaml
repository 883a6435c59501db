robot: gantry.urdf
reference: {x: 0}
weights: {x: 1, z: 1}
obstacles:
  - {id: table, box: [4, 1, 0.2], xyz: [0, 0, -0.1]}
  - {id: part, box: [0.1, 0.1, 0.1], xyz: [0, 0, 0.05]}
