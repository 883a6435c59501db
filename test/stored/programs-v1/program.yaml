version: 1
problem: cell.yaml
required: 0.001
curve: linear
angle_unit: degrees
package_paths: [parts]
steps:
  - {move: down.csv, margins: [{between: [hand, part], margin: -0.004}]}
  - {attach: part, link: hand, touch_links: [carriage]}
  - {add: {id: wall, box: [1, 0.02, 0.28], xyz: [0.5, 0, 0.14], rpy: [0, 0, 90]}}
  - move: up.yaml
    name: lift
    required: 0.0005
    curve: cubic
    angle_unit: radians
    margins: [{between: [part, table], margin: -0.002}]
  - {move: across.csv}
  - {detach: part}
  - {remove: wall}
  - add:
      - {id: probe, link: hand, sphere: 0.02, xyz: [0, 0, 0.07], touch_links: [carriage]}
      - {id: probe, link: hand, mesh: "package://parts/wedge.obj", xyz: [0.05, 0, 0]}
  - {move: away.csv, margins: [{between: [part], margin: -0.003}]}
