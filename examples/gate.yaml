# The node's parameters for the cell of cell.yaml, with the gate before one controller.
/**:
  ros__parameters:
    problem: examples/cell.yaml
    method: bernstein
    gate:
      controllers: [arm_controller]
      required: 0.02
