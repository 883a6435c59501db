# The cell of the certificates beside it. Never edit the files in this folder.
robot: arm.urdf
reference: {swing: 0, tilt: 0}
margin: 0.005
attached:
  - {id: part, link: hand, box: [0.1, 0.1, 0.1], xyz: [0.1, 0, 0], rpy: [0.3, 0, 0]}
half_planes:
  - [0, 0, 1, 0.5]
obstacles:
  - {id: table, mesh: table.obj}
  - {id: stop, cylinder: {radius: 0.02, length: 0.2}, xyz: [0.6, 0.08, 0]}
  - {id: lamp, sphere: 0.05, xyz: [0.5, 0, 0.2]}
  - {id: shelf, box: [0.3, 0.2, 0.4], xyz: [-0.4, 0.9, 0], rpy: [0, 0, 0.5]}
margins:
  - {between: [part, table], margin: -0.012}
  - {between: [part, stop], margin: -0.015}
  - {between: [lamp], margin: 0.05}
