# A GP50 with a vacuum gripper, between a table of blanks and a drilling machine.
robot: gp50
srdf: gp50
margin: 0.01

# [rad] How far each joint may be off. These are made up; take yours from a recording.
accuracy: {joint_1: 2e-4, joint_2: 2e-4, joint_3: 2e-4, joint_4: 4e-4, joint_5: 4e-4, joint_6: 4e-4}

margins:
  - {between: [spindle], margin: 0.05}
  - {between: [part, guides], margin: 0.002}  # The part may hang off centre by about 1 mm.

attached:
  - {id: gripper, link: tool0, cylinder: {radius: 0.05, length: 0.03}, xyz: [0, 0, 0.015], touch_links: [link_5]}
  - {id: gripper, link: tool0, cylinder: {radius: 0.03, length: 0.14}, xyz: [0, 0, 0.1]}
  - {id: gripper, link: tool0, box: [0.16, 0.26, 0.03], xyz: [0, 0, 0.185]}
  - {id: cups, link: tool0, cylinder: {radius: 0.025, length: 0.05}, xyz: [0.05, 0.1, 0.225]}
  - {id: cups, link: tool0, cylinder: {radius: 0.025, length: 0.05}, xyz: [0.05, -0.1, 0.225]}
  - {id: cups, link: tool0, cylinder: {radius: 0.025, length: 0.05}, xyz: [-0.05, 0.1, 0.225]}
  - {id: cups, link: tool0, cylinder: {radius: 0.025, length: 0.05}, xyz: [-0.05, -0.1, 0.225]}

half_planes:
  - [0, 0, 1, 0]  # the floor

obstacles:
  - {id: table, box: [1.3, 0.7, 0.05], xyz: [0.3, -1.45, 0.725]}
  - {id: table, box: [0.06, 0.06, 0.7], xyz: [-0.29, -1.16, 0.35]}
  - {id: table, box: [0.06, 0.06, 0.7], xyz: [-0.29, -1.74, 0.35]}
  - {id: table, box: [0.06, 0.06, 0.7], xyz: [0.89, -1.16, 0.35]}
  - {id: table, box: [0.06, 0.06, 0.7], xyz: [0.89, -1.74, 0.35]}
  - {id: part, box: [0.34, 0.22, 0.06], xyz: [0.7, -1.4, 0.78]}
  - {id: blanks, box: [0.34, 0.22, 0.06], xyz: [0.3, -1.4, 0.78]}
  - {id: blanks, box: [0.34, 0.22, 0.06], xyz: [-0.1, -1.4, 0.78]}

  - {id: machine, box: [0.9, 0.9, 0.8], xyz: [1.7, 0, 0.4]}
  - {id: machine, box: [0.25, 0.4, 1.4], xyz: [2.025, 0, 1.5]}
  - {id: machine, box: [0.5, 0.3, 0.25], xyz: [1.65, 0, 2.075]}
  - {id: spindle, cylinder: {radius: 0.06, length: 0.1}, xyz: [1.55, 0, 1.9]}
  - {id: spindle, cylinder: {radius: 0.01, length: 0.1}, xyz: [1.55, 0, 1.8]}

  # The fixture: a plate, and guides that leave 5 mm on each side of the part.
  - {id: fixture, box: [0.4, 0.52, 0.08], xyz: [1.55, 0, 0.84]}
  - {id: guides, box: [0.04, 0.16, 0.04], xyz: [1.415, 0, 0.9]}
  - {id: guides, box: [0.04, 0.16, 0.04], xyz: [1.685, 0, 0.9]}
  - {id: guides, box: [0.1, 0.04, 0.04], xyz: [1.55, 0.195, 0.9]}
  - {id: guides, box: [0.1, 0.04, 0.04], xyz: [1.55, -0.195, 0.9]}

  - {id: cabinet, box: [0.6, 0.5, 1.1], xyz: [1.7, 0.9, 0.55]}
