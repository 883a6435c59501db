# Case 2D x of arXiv 2104.08896.
robot: two_link.urdf
angle_unit: degrees
reference: [60, 30]
points: [{link: tip}]
half_planes: [[-1, 0, 0, 1.456]]
