# Case 3D x of arXiv 2104.08896. Its angles are mapped to the URDF's, as docs/methods.md explains.
robot: gp50
angle_unit: degrees
reference: [9, 0, -9, -9, -9, -9]
links: []
points: [{link: paper_tool}]
half_planes: [[-1, 0, 0, 1.8]]
