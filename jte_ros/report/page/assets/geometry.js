// Poses, kinematics and motion. A pose is the first three rows of its 4x4 matrix, as one list.

const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];

/** Parts one line from the next. */
const BREAK = [null, null, null];

function product(a, b) {
  return IDENTITY.map((_, index) => {
    const column = index % 4;
    const row = index - column;
    const shift = column === 3 ? a[row + 3] : 0;
    return a[row] * b[column] + a[row + 1] * b[column + 4] + a[row + 2] * b[column + 8] + shift;
  });
}

/** What a joint does to its child: a turn about its axis, or a slide along it. */
function jointPose({ axis: [x, y, z], turns }, amount) {
  if (!turns) return [1, 0, 0, amount * x, 0, 1, 0, amount * y, 0, 0, 1, amount * z];
  const [c, s, v] = [Math.cos(amount), Math.sin(amount), 1 - Math.cos(amount)];
  return [
    x * x * v + c, x * y * v - z * s, x * z * v + y * s, 0,
    y * x * v + z * s, y * y * v + c, y * z * v - x * s, 0,
    z * x * v - y * s, z * y * v + x * s, z * z * v + c, 0,
  ];
}

/** The pose of each of the robot's frames, for one value of each variable. */
function framesOf(joints, values) {
  const frames = [IDENTITY];
  for (const joint of joints) {
    const amount = joint.multiplier * values[joint.variable] + joint.offset;
    frames.push(product(product(frames[joint.parent], joint.origin), jointPose(joint, amount)));
  }
  return frames;
}

/** The joint values of a motion at a time. Between its samples they go in straight lines. */
function valuesAt({ times, values }, time) {
  const next = times.findIndex((sample) => sample > time);
  if (next <= 0) return values.at(next);
  const share = (time - times[next - 1]) / (times[next] - times[next - 1]);
  return values[next - 1].map((value, index) => value + share * (values[next][index] - value));
}

/** The vertices of some solids in the root frame, as a list for each axis. */
function verticesOf(solids, frames) {
  const [x, y, z] = [[], [], []];
  for (const solid of solids) {
    const p = product(frames[solid.frame], solid.pose);
    for (const [a, b, c] of solid.mesh.vertices) {
      x.push(p[0] * a + p[1] * b + p[2] * c + p[3]);
      y.push(p[4] * a + p[5] * b + p[6] * c + p[7]);
      z.push(p[8] * a + p[9] * b + p[10] * c + p[11]);
    }
  }
  return { x, y, z };
}

/** Their triangles, as a list for each corner. */
function facesOf(solids) {
  const [i, j, k] = [[], [], []];
  let first = 0;
  for (const { mesh } of solids) {
    for (const [a, b, c] of mesh.faces) {
      i.push(first + a);
      j.push(first + b);
      k.push(first + c);
    }
    first += mesh.vertices.length;
  }
  return { i, j, k };
}

/** The edges of some solids at which two faces meet at more than 40°, as lines. */
function sharpEdges(solids, frames) {
  const [{ x, y, z }, { i, j, k }] = [verticesOf(solids, frames), facesOf(solids)];
  const point = (vertex) => [x[vertex], y[vertex], z[vertex]];
  const [lines, normals] = [[], new Map()];
  i.forEach((_, face) => {
    const [a, b, c] = [i[face], j[face], k[face]].sort((p, q) => p - q);
    const normal = normalOf(point(a), point(b), point(c));
    for (const edge of [
      [a, b],
      [b, c],
      [a, c],
    ]) {
      const cosine = normals
        .get(`${edge}`)
        ?.reduce((sum, value, axis) => sum + value * normal[axis], 0);
      if (Math.abs(cosine) < 0.77) lines.push(...edge.map(point), BREAK);
      normals.set(`${edge}`, normal);
    }
  });
  return lines;
}

function normalOf(a, b, c) {
  const [u, v] = [b, c].map((corner) => corner.map((value, axis) => value - a[axis]));
  const cross = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  return cross.map((value) => value / Math.hypot(...cross));
}

function byAxis(points) {
  const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  return { x, y, z };
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
