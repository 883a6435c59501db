// What the cell and the chart share.

const INK = "#1c2430";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK };
const CONFIG = {
  displayModeBar: false,
  responsive: true,
  typesetMath: false,
  plotGlPixelRatio: clamp(devicePixelRatio, 1, 2),
};
const LONGEST_LABEL = 28;

/** Text for plotly, which would otherwise read tags, links and entities in a name. */
function literal(text, most = LONGEST_LABEL) {
  const letters = [...text];
  const short = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
  return short.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}
