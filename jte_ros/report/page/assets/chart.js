// The chart of tolerance through time. Several rows lie side by side, and are equally wide.

const SPANS = {
  proved: { label: "proved", colour: "#8db4ea" },
  atLeast: { label: "may have more", colour: "#c9ced6" },
  short: { label: "not enough", colour: "#f0a04b" },
  undecided: { label: "undecided", colour: "#f3e3e1", pattern: "." },
  collides: { label: "in collision", colour: "#e8837a", pattern: "/" },
};
const UNPROVED = "#b3261e";

function chartLegend({ rows }) {
  const kinds = new Set(rows.flatMap((row) => row.spans.map((span) => span.kind)));
  const entries = Object.keys(SPANS)
    .filter((kind) => kinds.has(kind))
    .map((kind) => SPANS[kind]);
  if (rows.some((row) => row.required))
    entries.push({ label: "required", colour: INK, shape: "line" });
  if (rows.some(isMarked)) entries.push({ label: "tightest place", colour: INK, shape: "diamond" });
  return entries;
}

function isMarked(row) {
  return row.limiting && row.tolerance > 0;
}

/** How far through its row a time is, from 0 to 1. */
function shareOf(row, time) {
  return (time - row.start) / (row.end - row.start);
}

function chartFigure({ rows }, { width }) {
  const isSingle = rows.length === 1;
  const across = (index, time) => (isSingle ? time : index + shareOf(rows[index], time));
  const spans = rows.flatMap((row, index) =>
    row.spans.map((span) => ({
      ...span,
      from: across(index, span.from),
      to: across(index, span.to),
    })),
  );
  const { top, axis } = toleranceAxis([
    ...spans.map((s) => s.tolerance),
    ...rows.map((r) => r.required),
  ]);

  const traces = Object.entries(SPANS).flatMap(([name, { colour: color, pattern }]) => {
    const own = spans.filter((span) => span.kind === name);
    const x = own.map(({ from, to }) => (from + to) / 2);
    const widths = own.map(({ from, to }) => to - from);
    const y = own.map(({ tolerance }) => tolerance || top);
    // The outline keeps a short span from vanishing, and closes the seams between neighbours.
    const line = { width: 1, color: pattern ? UNPROVED : color };
    const marker = { color, line, pattern: { shape: pattern, fgcolor: UNPROVED, bgcolor: color } };
    return own.length ? [{ type: "bar", name, x, y, width: widths, marker }] : [];
  });
  if (rows.some((row) => row.required)) {
    traces.push({
      name: "required",
      mode: "lines",
      x: rows.flatMap((row, index) => [across(index, row.start), across(index, row.end), null]),
      y: rows.flatMap((row) => [row.required || null, row.required || null, null]),
      line: { color: INK, width: 1.5, dash: "dash" },
    });
  }
  const marked = rows.flatMap((row, index) => (isMarked(row) ? [index] : []));
  traces.push({
    name: "tightest",
    mode: "markers",
    x: marked.map((index) => across(index, rows[index].place.time)),
    y: marked.map((index) => rows[index].tolerance),
    marker: { symbol: "diamond", size: rows.length > 30 ? 4 : 8, color: INK },
    cliponaxis: false,
  });

  const layout = {
    ...chartFrame(),
    barmode: "overlay",
    xaxis: isSingle ? timeAxis(rows[0]) : rowAxis(rows, width),
    yaxis: axis,
    shapes: rows.slice(1).map((_, index) => ({
      type: "line",
      x0: index + 1,
      x1: index + 1,
      yref: "paper",
      y0: 0,
      y1: 1,
      line: { color: "#566170", width: rows.length > 30 ? 0.2 : 0.7 },
    })),
  };
  return { data: traces, layout, config: { ...CONFIG, staticPlot: true } };
}

/** The margins are the slider's. */
function chartFrame() {
  const pixels = (name) => parseFloat(getComputedStyle(document.body).getPropertyValue(name));
  const [l, r] = ["--chart-left", "--chart-right"].map(pixels);
  return { font: FONT, margin: { l, r, t: 8, b: 26, autoexpand: false }, showlegend: false };
}

/** The axis is logarithmic where a linear one would hide the least tolerance. */
function toleranceAxis(values) {
  const positive = values.filter((value) => value > 0).sort((a, b) => a - b);
  const [least, most] = [positive[0] ?? 1, positive.at(-1) ?? 1];
  const axis = { title: { text: "tolerance [rad]" }, showticklabels: positive.length > 0 };
  if (most < 20 * least) return { top: 1.15 * most, axis: { ...axis, range: [0, 1.15 * most] } };
  const range = [least / 4, 1.5 * most].map(Math.log10);
  return { top: 1.5 * most, axis: { ...axis, type: "log", range, dtick: 1, tickformat: "~g" } };
}

function timeAxis({ start, end, isTimed }) {
  const axis = { range: [start, end], zeroline: false, showgrid: false };
  if (isTimed) return { ...axis, ticksuffix: " s" };
  const dtick = Math.ceil((end - start) / 6);
  return { ...axis, dtick, tickprefix: "waypoint ", showtickprefix: "first" };
}

/** Each row is labelled with its name if there is room for that, and else with its step. */
function rowAxis(rows, width) {
  const letters = Math.floor((width - 84) / rows.length / 7.5);
  const label = ({ step, name }) =>
    step && letters < 10 ? `${step}` : literal(`${step ?? ""} ${name}`.trim(), letters);
  const stride = Math.ceil((40 * rows.length) / width);
  const chosen = rows.map((_, index) => index).filter((index) => index % stride === 0);
  return {
    range: [0, rows.length],
    tickvals: chosen.map((index) => index + 0.5),
    ticktext: chosen.map((index) => label(rows[index])),
    tickangle: 0,
    zeroline: false,
    showgrid: false,
  };
}
