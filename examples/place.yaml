# A GP50 has put a part down. The part may go 2 mm into the table, and no further.
robot: gp50
angle_unit: degrees
reference: [0, 0, 0, 0, -90, 0]
obstacles:
  - {id: table, box: [0.4, 0.6, 0.1], xyz: [1.17, 0, 1.295]}
attached:
  - {id: part, link: tool0, box: [0.1, 0.1, 0.1], xyz: [0, 0, 0.05], touch_links: [link_5]}
margins:
  - {between: [part, table], margin: -0.002}
