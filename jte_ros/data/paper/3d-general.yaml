# Case 3D general of arXiv 2104.08896. The paper's stated reference lies outside its half plane, so
# this is the reference of the authors' script, with the side of the plane on which it lies.
robot: gp50
reference: [-0.0452, 0.046096326794896614, -0.2224, 0.0072, -0.1575, 1.9004]
links: []
points: [{link: paper_tool}]
half_planes: [[0.4758, 0.0135, 1, -1.7601]]
