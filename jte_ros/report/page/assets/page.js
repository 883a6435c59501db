// Links the table, the slider, the chart and the cell. Users' text is only ever set as text.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
for (const solid of data.solids) solid.mesh = data.meshes[solid.mesh];

// A review's rows are moments of one recording. Other rows each have their own time.
const { rows, recording } = data;
if (recording) setSpan(recording.run ?? recording.whole);
const laps = recording ? 1 : rows.length;
const hasTime = Boolean(rows[0].motion);
const chart = recording
  ? { figure: recordingFigure, legend: recordingLegend, caption: "The run through time" }
  : { figure: chartFigure, legend: chartLegend, caption: "The proved tolerance through time" };
const CHART_HEIGHT = recording ? 46 + 120 * panelsOf(recording).length : 166;
const cell = hasWebGl() ? new Cell(byId("cell"), data) : null;
const slider = byId("slider");
const STEPS_PER_ROW = Math.ceil(Math.max((recording ? 2000 : 400) / laps, 20));

let view = null;
let isPlaying = false;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A review's chart and slider cover the whole recording, or only the run within it. */
function setSpan(span) {
  for (const row of rows) Object.assign(row, span, { motion: recording.motion, isTimed: true });
  byId("only-run").setAttribute("aria-pressed", span === recording.run);
}

function drawChart() {
  return Plotly.react("chart", chart.figure(data, byId("chart").getBoundingClientRect()));
}

function toggleSpan() {
  setPlaying(false);
  setSpan(byId("only-run").matches("[aria-pressed=true]") ? recording.whole : recording.run);
  drawChart();
  if (isInSpan(view.row, view.time)) show(view);
  else showPosition(0);
}

function tightestView(row, isClose) {
  return { row, isClose, isTightest: true, time: row.place.time, values: row.place.values };
}

/** Go to a row's tightest place, and aim the camera anew. */
function showTightest(row, isClose) {
  setPlaying(false);
  if (recording?.run && !isInSpan(row, row.place.time)) toggleSpan();
  show({ ...tightestView(row, isClose), shot: view.shot + 1 });
}

/** Go to a position, which counts rows: 1.5 is the middle of the second. */
function showPosition(position) {
  const index = clamp(Math.floor(position), 0, laps - 1);
  const row = recording ? view.row : rows[index];
  const time = row.start + clamp(position - index, 0, 1) * (row.end - row.start);
  const isClose = view.isClose && row === view.row; // A close-up belongs to its row.
  const shot = view.shot + (isClose !== view.isClose);
  show({ row, time, values: valuesAt(row.motion, time), isTightest: false, isClose, shot });
}

function positionOf({ row, time }) {
  return (recording ? 0 : rows.indexOf(row)) + shareOf(row, time);
}

function show(next) {
  view = next;
  const words = readoutOf(view);
  byId("readout").textContent = words;
  byId("whole").setAttribute("aria-pressed", !view.isClose);
  byId("close-up").setAttribute("aria-pressed", view.isClose && view.row === rows[data.decisive]);
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  byId(`row-${rows.indexOf(view.row)}`)?.setAttribute("aria-current", "true");
  if (hasTime) {
    slider.value = Math.round(positionOf(view) * STEPS_PER_ROW);
    slider.setAttribute("aria-valuetext", words);
    byId("cursor").style.left = `${(100 * positionOf(view)) / laps}%`;
  }
  if (cell) {
    byId("legend").replaceChildren(...legendItems(cellLegend(data, view)));
    cell.show(view);
  }
}

function readoutOf({ row, time, isTightest }) {
  if (isTightest) return row.place.words;
  if (recording) return recordingWords(recording, time);
  const span = row.spans.find(({ to }) => time < to) ?? row.spans.at(-1);
  const when = row.isTimed ? ` at ${time.toFixed(2)} s` : "";
  return `${row.title}${when}, ${span.words}`;
}

function legendItems(entries) {
  return entries.map(({ colour, label, shape = "" }) => {
    const swatch = element("i", { className: shape });
    swatch.style.background = colour;
    return element("li", {}, swatch, label);
  });
}

function setPlaying(wanted) {
  isPlaying = wanted;
  byId("play").textContent = wanted ? "Pause" : "Play";
}

/** Run on in real time, from the start unless it was paused on the way. */
async function play() {
  setPlaying(true);
  let position = view.isTightest || positionOf(view) >= laps ? 0 : positionOf(view);
  let last = await new Promise(requestAnimationFrame);
  while (isPlaying) {
    showPosition(position);
    if (position >= laps) return setPlaying(false);
    const now = await new Promise(requestAnimationFrame);
    position += Math.min((now - last) / 1000, 0.5) / (view.row.end - view.row.start);
    last = now;
  }
}

function linkTimeline() {
  const scrub = (position) => {
    setPlaying(false);
    showPosition(position);
  };
  slider.max = laps * STEPS_PER_ROW;
  slider.addEventListener("input", () => scrub(slider.value / STEPS_PER_ROW));
  byId("only-run").addEventListener("click", toggleSpan);
  byId("play").addEventListener("click", () => (isPlaying ? setPlaying(false) : play()));

  const track = byId("cursor-track");
  const follow = (event) => {
    const { left, width } = track.getBoundingClientRect();
    if (track.hasPointerCapture(event.pointerId))
      scrub((laps * (event.clientX - left)) / width);
  };
  track.addEventListener("pointermove", follow);
  track.addEventListener("pointerdown", (event) => {
    track.setPointerCapture(event.pointerId);
    follow(event);
  });
}

function linkButtons() {
  byId("close-up").addEventListener("click", () => showTightest(rows[data.decisive], true));
  byId("close-up-here").addEventListener("click", () => showTightest(view.row, true));
  byId("whole").addEventListener("click", () =>
    show({ ...view, isClose: false, shot: view.shot + 1 }),
  );
  for (const button of document.querySelectorAll("button[data-row]")) {
    if (!cell) button.textContent = "Show";
    button.addEventListener("click", () => {
      showTightest(rows[button.dataset.row], true);
      byId("viewer").scrollIntoView();
      (cell ? byId("cell") : slider).focus({ preventScroll: true });
    });
  }
}

/** Nothing can be drawn once printing starts, so the pictures for paper are taken beforehand. */
async function takeStills() {
  const figure = (picture, caption) =>
    element("figure", {}, picture, element("figcaption", {}, caption));
  const legend = (entries) => element("ul", { className: "legend" }, ...legendItems(entries));
  const [whole, close] = [false, true].map((isClose) => tightestView(rows[data.decisive], isClose));
  const stills = [];
  if (cell) {
    const near = await cell.still({ ...close, shot: -1 });
    const far = await cell.still({ ...whole, shot: 0 });
    stills.push(figure(far, "The whole cell."), figure(near, close.row.place.words));
    stills.push(legend(cellLegend(data, whole)));
  }
  if (hasTime) {
    const size = { format: "svg", width: 860, height: CHART_HEIGHT };
    const src = await Plotly.toImage(chart.figure(data, size), size);
    stills.push(figure(element("img", { src, alt: "" }), `${chart.caption}.`));
    stills.push(legend(chart.legend(data)));
  }
  byId("stills").append(...stills);
}

/** Paper gets the details of every row. */
function linkPrinting() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of closed) details.open = false;
  });
}

async function start() {
  document.body.classList.add("scripted");
  byId("live").hidden = false;
  byId("timeline").hidden = !hasTime;
  byId("close-up-here").hidden = !data.isProgram;
  byId("no-webgl").hidden = cell !== null;
  for (const part of document.querySelectorAll("#cell, .toolbar, #drawing-notes"))
    part.hidden = !cell;
  linkPrinting();
  byId("only-run").hidden = !recording?.run;
  if (recording?.run && !isInSpan(rows[0], rows[0].place.time)) setSpan(recording.whole);
  if (recording) byId("close-up").textContent = `Close-up: ${rows[0].title.toLowerCase()}`;
  if (hasTime) {
    byId("chart").setAttribute("aria-label", chart.caption);
    byId("timeline").style.setProperty("--chart-height", `${CHART_HEIGHT}px`);
    byId("chart-legend").append(...legendItems(chart.legend(data)));
    addEventListener("resize", drawChart);
    await drawChart();
  }
  await takeStills();
  linkButtons();
  linkTimeline();
  show({ ...tightestView(rows[data.decisive], false), shot: 0 });
  document.body.classList.add("ready");
}

// The verdict and the tables are painted first.
requestAnimationFrame(() => setTimeout(start));
