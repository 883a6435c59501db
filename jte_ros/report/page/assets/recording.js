// The charts of a review: distances, the way from the plan, and the delay, through one time.

/** Each line's panel, and its words in the legend and in the readout. */
const SERIES = {
  nearest: { panel: 0, colour: "#d97b00", label: "to obstacles", scale: 1000, unit: "mm" },
  nearest_self: { panel: 0, colour: "#7c8796", label: "to itself", scale: 1000, unit: "mm" },
  tube: { panel: 1, colour: "#8db4ea", label: "proved tube", unit: "rad", fill: "tozeroy" },
  error: { panel: 1, colour: "#8a4fd0", label: "error with delay", unit: "rad" },
  deviation: { panel: 1, colour: "#17693a", label: "deviation", unit: "rad" },
  delay: { panel: 2, colour: INK, label: "delay", unit: "s" },
};
const PANELS = ["distance [mm]", "offset [rad]", "delay [s]"];
const GAPS = [
  { colour: "#f2b8b3", label: "gap: cannot be known" },
  { colour: "#dfe3e9", label: "gap: proved clear" },
];
const LEAST_OFFSET = 1e-5;

function isInSpan(row, time) {
  return row.start <= time && time <= row.end;
}

function seriesOf({ series }) {
  const names = Object.keys(SERIES).filter((name) => series[name]?.x.length);
  return names.map((name) => ({ name, ...SERIES[name], ...series[name] }));
}

function panelsOf(recording) {
  return [...new Set([0, ...seriesOf(recording).map(({ panel }) => panel)])];
}

function recordingLegend({ recording, rows }) {
  const entries = seriesOf(recording).map((line) => ({ ...line, shape: line.fill ? "" : "line" }));
  entries.push(...GAPS.filter((_, kind) => recording.gaps.some((gap) => gap.isClear == kind)));
  if (rows[0].limiting) entries.push({ label: "in the table", colour: INK, shape: "diamond" });
  if (recording.leftTube !== null)
    entries.push({ label: "left its tube", colour: UNPROVED, shape: "line" });
  return entries;
}

/** What the lines have at a time. They show only some samples, so that is about right. */
function recordingWords(recording, time) {
  const gap = recording.gaps.find(({ from, to }) => from < time && time < to);
  if (gap) return `At ${time.toFixed(2)} s, a ${GAPS[Number(gap.isClear)].label}.`;
  const values = seriesOf(recording)
    .filter(({ x }) => x[0] <= time && time <= x.at(-1))
    .map(({ x, y, label, scale = 1, unit }) => {
      const [value] = valuesAt({ times: x, values: y.map((each) => [each]) }, time);
      return `${label} ${Number((scale * value).toPrecision(3))} ${unit}`;
    });
  return `At ${time.toFixed(2)} s, about: ${values.join(", ") || "nothing to measure"}.`;
}

/** A line's points, broken at each gap that holds none of them. */
function brokenAt(gaps, { x, y, scale = 1, panel }) {
  const points = x.flatMap((time, index) => {
    const point = [time, panel === 1 ? Math.max(y[index], LEAST_OFFSET) : scale * y[index]];
    const isBroken = gaps.some(({ from, to }) => time <= from + 1e-4 && to - 1e-4 <= x[index + 1]);
    return isBroken ? [point, [time, null]] : [point];
  });
  return { x: points.map(([time]) => time), y: points.map(([, value]) => value) };
}

function recordingFigure({ recording, rows }, { width }) {
  const panels = panelsOf(recording);
  const axisOf = (panel) => `y${panel ? panel + 1 : ""}`;
  const pixel = (rows[0].end - rows[0].start) / width;
  const long = recording.gaps.filter(({ from, to }) => to - from > pixel);
  const traces = seriesOf(recording).map(({ name, colour: color, fill, ...line }) => ({
    name,
    mode: "lines",
    ...brokenAt(fill ? [] : long, line),
    yaxis: axisOf(line.panel),
    line: { color, width: 1.5 },
    ...(fill && { fill, fillcolor: `${color}55` }),
  }));
  const marked = rows.filter((row) => row.limiting && isInSpan(row, row.place.time));
  traces.push({
    name: "places",
    mode: "markers",
    x: marked.map(({ place }) => place.time),
    y: marked.map(({ place }) => 1000 * place.distance),
    marker: { symbol: "diamond", size: 8, color: INK },
    cliponaxis: false,
  });

  const upright = { yref: "paper", y0: 0, y1: 1 };
  const shapes = recording.gaps.map(({ from, to, isClear }) => {
    const color = GAPS[Number(isClear)].colour;
    const look = { fillcolor: color, line: { color, width: 1 }, layer: "below" };
    return { type: "rect", x0: from, x1: to, ...upright, ...look };
  });
  if (recording.leftTube !== null) {
    const [x0, line] = [recording.leftTube, { color: UNPROVED, width: 2, dash: "dash" }];
    shapes.push({ type: "line", x0, x1: x0, ...upright, line });
  }
  const xaxis = { ...timeAxis(rows[0]), anchor: axisOf(panels.at(-1)) };
  const layout = { ...chartFrame(), xaxis, shapes };
  panels.forEach((panel, index) => {
    const top = 1 - index / panels.length;
    const domain = [top - 1 / panels.length + (index < panels.length - 1 ? 0.045 : 0), top];
    layout[axisOf(panel).replace("y", "yaxis")] = {
      domain: domain.map((end) => Math.max(end, 0)),
      title: { text: PANELS[panel] },
      ...(panel === 1 ? { type: "log", dtick: 1, tickformat: "~g" } : { rangemode: "tozero" }),
    };
  });
  return { data: traces, layout, config: { ...CONFIG, staticPlot: true } };
}
