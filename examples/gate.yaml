# The node's parameters for the cell of cell.yaml, with the gate before one controller.
/**:
  ros__parameters:
    robot: gp50
    scene_file: examples/cell.scene
    half_planes: [0.0, 0.0, 1.0, 0.0, -1.0, 0.0, 0.0, 2.1]
    method: bernstein
    margin: 0.01
    gate:
      controllers: [arm_controller]
      required: 0.02
