# Uses every key of format 1 that does not exclude another. Never edit this file.
robot: gp50
srdf: gp50
xacro_args: {}
package_paths: [.]
angle_unit: degrees
reference: {joint_1: 5, joint_2: 17, joint_3: -11, joint_4: 0, joint_5: -50, joint_6: 0}
joints: [joint_1, joint_2, joint_3, joint_5]
weights: {joint_1: 2}
links: [link_4, link_5, link_6]
points: [{link: tool0, xyz: [0, 0, 0.05], radius: 0.01}]
half_planes: [[0, 0, 2, 0]]
obstacles:
  - {id: table, box: [0.9, 1.6, 0.7], xyz: [1.4, 0, 0.35], rpy: [0, 0, 10]}
  - {sphere: 0.1, xyz: [1, -1, 2]}
  - {cylinder: {radius: 0.1, length: 2}, xyz: [1, 1.2, 1]}
  - {cone: {radius: 0.1, length: 1}, xyz: [-1, 1, 0.5]}
  - {prism: {polygon: [[0, 0], [1, 0], [0, 1]], length: 1}, xyz: [2, 2, 0]}
  - {mesh: v1-sheet.obj, scale: [1, 1, 2], xyz: [2.5, 0, 0]}
scene: v1-cell.scene
moveit_plane_sign: false
margin: 1e-2
max_tolerance: 20
