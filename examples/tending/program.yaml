# Take a part from the table, and put it into the machine's fixture.
version: 1
problem: cell.yaml
required: 0.005
steps:
  - {move: to-table.csv}
  - move: pick.csv
    required: 0.0005
    margins: [{between: [cups, part], margin: -0.003}]  # The cups give way by 3 mm.
  - {attach: part, link: tool0}
  - move: lift.csv
    required: 0.0005
    margins: [{between: [part, table], margin: -0.002}]
  - {move: carry.csv}
  - move: place.csv
    required: 0.0005
    margins: [{between: [part, fixture], margin: -0.002}]
  - {detach: part}
  - move: release.csv
    required: 0.0005
    margins: [{between: [cups, part], margin: -0.003}]
  - {move: home.csv}
