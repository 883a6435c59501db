// The cell in three dimensions.
//
// A *view* says what to show: the `row` of the table, the joint `values`, whether those are at the
// row's tightest place (`isTightest`), and whether it is seen from near (`isClose`). Its `shot`
// counts how often the camera has been aimed.

/** How each role is drawn, and what the legend calls it. */
const SOLIDS = {
  arm: { colour: "#93a7c2", label: () => "arm" },
  load: { colour: "#2aa198", label: () => "carried" },
  body: { colour: "#3d86f0", label: (row) => `${row.limiting[0]} (limiting)` },
  other: { colour: "#f29a1f", opacity: 0.6, label: (row) => `${row.limiting[1]} (limiting)` },
  obstacle: { colour: "#b4b9c0", opacity: 0.5, label: () => "obstacles" },
  plane: { colour: "#b4b9c0", opacity: 0.2, label: () => "half planes" },
  limitingPlane: {
    colour: "#f29a1f",
    opacity: 0.3,
    label: (row) => `${row.limiting[1]} (limiting)`,
  },
  box: { colour: "#22b8e6", opacity: 0.15, label: () => "where the tool stays" },
  witness: { colour: "#f0329a", opacity: 0.2, label: () => "witness (breaks the margin)" },
  witnessArm: { colour: "#f0329a", opacity: 0.08 },
  planned: { colour: "#8a4fd0", opacity: 0.14, label: () => "the plan at this instant" },
};
const LINES = {
  track: { colour: "#17693a", width: 5, label: "the tool's track" },
  before: { colour: "#8a4fd0", width: 3, label: "before the repair" },
  plan: { colour: "#8a4fd0", width: 3, label: "the plan's track" },
  elsewhere: { colour: "#7c8796", width: 2, label: "in other moves" },
};
const LIGHT = { ambient: 0.72, diffuse: 0.5, specular: 0.05, fresnel: 0, facenormalsepsilon: 0 };
const KEYS = {
  ArrowLeft: { turn: 0.2 },
  ArrowRight: { turn: -0.2 },
  ArrowUp: { tilt: -0.15 },
  ArrowDown: { tilt: 0.15 },
  "+": { zoom: 0.8 },
  "=": { zoom: 0.8 },
  "-": { zoom: 1.25 },
};

function hasWebGl() {
  return document.createElement("canvas").getContext("webgl") !== null;
}

/** Each role that a view shows, with its solids. */
function groupsOf(data, { row, isClose, isTightest }) {
  const groups = Object.entries(isClose ? row.place.solids : row.solids)
    .filter(([role]) => !role.startsWith("witness") || isClose || isTightest)
    .map(([role, numbers]) => [role, numbers.map((number) => data.solids[number])]);
  if (isClose || !data.recording?.plan) return groups;
  const moving = groups.flatMap(([, solids]) => solids.filter((solid) => solid.frame > 0));
  return [...groups, ["planned", moving]];
}

/** The robot's frames in a view, as a role has them. */
function framesFor(data, role, { values, time }) {
  return framesOf(data.joints, role === "planned" ? valuesAt(data.recording.plan, time) : values);
}

function linesOf(data, { row }) {
  const others = data.isProgram ? data.rows.filter((other) => other !== row) : [];
  const elsewhere = others.flatMap((other) => [...other.lines.track, BREAK]);
  return Object.entries({ ...row.lines, elsewhere }).filter(([, points]) => points.length);
}

function cellLegend(data, view) {
  const solids = groupsOf(data, view).map(([role]) => SOLIDS[role]);
  return [
    ...solids
      .filter(({ label }) => label)
      .map(({ colour, label }) => ({ colour, label: label(view.row) })),
    ...linesOf(data, view).map(([role]) => ({ ...LINES[role], shape: "line" })),
  ];
}

/** What plotly needs to draw a view. The first traces are those of `groupsOf`. */
function cellFigure(data, view, { width, height }) {
  const frames = framesOf(data.joints, view.values);
  const { points } = view.row.place;
  const hasMarks = view.isTightest && points.length > 0;
  const groups = new Map(groupsOf(data, view));
  const traces = [...groups].map(([role, solids]) => ({
    type: "mesh3d",
    name: role,
    ...verticesOf(solids, framesFor(data, role, view)),
    ...facesOf(solids),
    text: solids.flatMap(({ name, mesh }) => Array(mesh.vertices.length).fill(literal(name, 60))),
    hoverinfo: role.startsWith("witness") || role === "planned" ? "skip" : "text",
    color: SOLIDS[role].colour,
    opacity: opacityOf(role, view),
    flatshading: true,
    lighting: LIGHT,
    lightposition: { x: 1e4, y: 4e4, z: 1e5 },
  }));
  for (const [role, track] of linesOf(data, view)) {
    traces.push(lineTrace(role, track, LINES[role]));
  }
  if (view.isClose && groups.has("witness")) {
    // A ghost that is only a millimetre from the body shows by its edges.
    const edges = sharpEdges(groups.get("witness"), frames);
    if (edges.length) traces.push(lineTrace("edges", edges, { ...SOLIDS.witness, width: 4 }));
  }
  if (hasMarks) {
    const gap = lineTrace("gap", points, { colour: INK, width: 5 });
    traces.push({ ...gap, mode: "lines+markers", marker: { size: 3, color: INK } });
  }
  const camera = view.isClose ? view.row.place.camera : data.camera;
  const scene = sceneOf(
    data.room,
    camera.target,
    width > 1.7 * height ? camera.wide : camera.narrow,
  );
  scene.annotations = hasMarks ? labelsOf(view) : [];
  const margin = { l: 0, r: 0, t: 0, b: 0 };
  return { data: traces, layout: { scene, margin, font: FONT, showlegend: false } };
}

/** From near, the limiting obstacle is solid unless it would hide the place, and others fade. */
function opacityOf(role, { row, isClose }) {
  if (isClose && role === "other") return row.place.needsSeeThrough ? 0.45 : 1;
  return isClose && role === "obstacle" ? 0.25 : (SOLIDS[role].opacity ?? 1);
}

function lineTrace(name, points, { colour, width }) {
  const line = { color: colour, width };
  return { type: "scatter3d", mode: "lines", name, ...byAxis(points), line, hoverinfo: "skip" };
}

/** plotly draws nothing outside the room. Its camera counts in diagonals, from the room's middle. */
function sceneOf([low, high], target, eye) {
  const diagonal = Math.hypot(...high.map((end, axis) => end - low[axis]));
  const camera = { center: {}, eye: {}, up: { x: 0, y: 0, z: 1 } };
  const scene = { aspectmode: "manual", aspectratio: {}, dragmode: "turntable", camera };
  ["x", "y", "z"].forEach((name, axis) => {
    const middle = (low[axis] + high[axis]) / 2;
    scene[`${name}axis`] = { range: [low[axis], high[axis]], visible: false, showspikes: false };
    scene.aspectratio[name] = (high[axis] - low[axis]) / diagonal;
    camera.center[name] = (target[axis] - middle) / diagonal;
    camera.eye[name] = (eye[axis] - middle) / diagonal;
  });
  return scene;
}

/** Names the limiting pair at its nearest points, or from afar just points to them. */
function labelsOf({ row, isClose }) {
  const {
    points,
    gap,
    towardBody: [right, up],
  } = row.place;
  const label = ([x, y, z], text, colour, ax, ay) => ({
    x,
    y,
    z,
    ax,
    ay,
    xanchor: Math.abs(ax) < 30 ? "center" : ax > 0 ? "left" : "right",
    text: literal(text),
    bgcolor: "rgba(255, 255, 255, 0.9)",
    bordercolor: colour,
    borderwidth: 2,
    borderpad: 3,
    arrowcolor: INK,
    arrowwidth: 1,
    arrowhead: 0,
  });
  const middle = points[0].map((value, axis) => (value + points[1][axis]) / 2);
  if (!isClose) return [label(middle, gap, INK, 45, -40)];
  return [
    label(
      points[0],
      row.limiting[0],
      SOLIDS.body.colour,
      60 * right + 40 * up,
      40 * right - 60 * up,
    ),
    label(
      points[1],
      row.limiting[1],
      SOLIDS.other.colour,
      40 * up - 60 * right,
      40 * right + 60 * up,
    ),
    label(middle, gap, INK, -70 * up, -70 * right),
  ];
}

/** Keeps an element showing the latest view. Views that come faster than it can draw are skipped. */
class Cell {
  constructor(element, data) {
    Object.assign(this, { element, data, shown: null, wanted: null, isBusy: false });
    element.addEventListener("keydown", (event) => this.#steer(event));
    element.addEventListener("pointerdown", () => element.focus({ preventScroll: true }));
    // Until the picture is clicked, the wheel scrolls the page.
    const guard = (event) => document.activeElement === element || event.stopPropagation();
    element.addEventListener("wheel", guard, { capture: true, passive: true });
  }

  /** The camera stays where the reader has put it until the view's `shot` changes. */
  async show(view) {
    this.wanted = view;
    if (this.isBusy) return;
    this.#setBusy(true);
    try {
      while (this.shown !== this.wanted) {
        await new Promise((resume) => setTimeout(resume));
        const next = this.wanted;
        await this.#draw(next, this.shown);
        this.shown = next;
        await new Promise(requestAnimationFrame);
      }
    } finally {
      this.#setBusy(false);
    }
  }

  /** Show a view, and copy it with its labels as a picture that scales. */
  async still(view) {
    await this.show(view);
    await new Promise(requestAnimationFrame);
    const make = (tag, attributes) => {
      const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
      for (const entry of Object.entries(attributes)) made.setAttribute(...entry);
      return made;
    };
    const { width, height } = this.element.getBoundingClientRect();
    const href = this.element.querySelector("canvas").toDataURL();
    const labels = [...this.element.querySelectorAll(".infolayer")].map((layer) =>
      layer.cloneNode(true),
    );
    const picture = make("svg", { viewBox: `0 0 ${width} ${height}` });
    picture.append(make("image", { href, width, height }), ...labels);
    return picture;
  }

  #setBusy(isBusy) {
    this.isBusy = isBusy;
    this.element.setAttribute("aria-busy", isBusy);
  }

  async #draw(view, last) {
    const { data, element } = this;
    if (["row", "isClose", "isTightest", "shot"].every((key) => view[key] === last?.[key])) {
      return this.#moveArm(view);
    }
    const figure = cellFigure(data, view, element.getBoundingClientRect());
    if (view.shot === last?.shot) figure.layout.scene.camera = element.layout.scene.camera;
    await Plotly.react(element, { ...figure, config: CONFIG });
    if (!last) this.#followCamera();
  }

  /** plotly itself notes a drag only in the first layout that it was given. */
  #followCamera() {
    for (const event of ["plotly_relayouting", "plotly_relayout"]) {
      this.element.on(event, (change) => {
        if (change["scene.camera"]) this.element.layout.scene.camera = change["scene.camera"];
      });
    }
  }

  #moveArm(view) {
    const [change, traces] = [{ x: [], y: [], z: [] }, []];
    groupsOf(this.data, view).forEach(([role, solids], trace) => {
      if (solids.every((solid) => solid.frame === 0)) return;
      const vertices = verticesOf(solids, framesFor(this.data, role, view));
      for (const axis in change) change[axis].push(vertices[axis]);
      traces.push(trace);
    });
    return traces.length ? Plotly.restyle(this.element, change, traces) : null;
  }

  #steer(event) {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const { turn = 0, tilt = 0, zoom = 1 } = KEYS[event.key];
    const { eye, center } = this.element.layout.scene.camera;
    const [x, y, z] = [eye.x - center.x, eye.y - center.y, eye.z - center.z];
    const distance = zoom * Math.hypot(x, y, z);
    const azimuth = Math.atan2(y, x) + turn;
    const elevation = clamp(Math.atan2(z, Math.hypot(x, y)) + tilt, -1.5, 1.5);
    Plotly.relayout(this.element, "scene.camera.eye", {
      x: center.x + distance * Math.cos(elevation) * Math.cos(azimuth),
      y: center.y + distance * Math.cos(elevation) * Math.sin(azimuth),
      z: center.z + distance * Math.sin(elevation),
    });
  }
}
