# The cell of the certificates beside it. Never edit the files in this folder.
robot: arm.urdf
srdf: arm.srdf
reference: home
link_meshes: exact
margin: 0.01
self_margin: 0.02
attached:
  - id: hook
    link: fork
    prism: {polygon: [[0, 0], [0.2, 0], [0.2, 0.2], [0.15, 0.05]], length: 0.05}
    xyz: [0.1, 0, 0.2]
    touch_links: [upper]
allowed: [[hook, rest]]
obstacles:
  - {id: post, cylinder: {radius: 0.03, length: 0.2}, xyz: [1.4, 0, 0]}
  - {id: rest, box: [0.1, 0.1, 0.1], xyz: [1.2, 0, 0.22]}
  - {id: scan, cloud: scan.pcd, voxel: 0.1}
