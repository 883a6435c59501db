joint_names: [z]
points:
  - {positions: [0.15], velocities: [0], time_from_start: {sec: 0, nanosec: 0}}
  - {positions: [0.45], velocities: [0], time_from_start: {sec: 1, nanosec: 0}}
