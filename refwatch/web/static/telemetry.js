// A station's charts: the mean as a line, the extremes as a band, and the limits dashed.

const HEIGHT = 190;
const POINTS = 500;
const TIME_LABELS = [
  [365 * 86400, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * 86400, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [86400, "{D} {MMM}", null, null, null, null, null, null, 1],
  [60, "{HH}:{mm}", "\n{D} {MMM}", null, "\n{D} {MMM}", null, null, null, 1],
  [1, "{HH}:{mm}:{ss}", null, null, null, null, null, null, 1],
];
const plots = new Map();
let shown = null;

// A canvas cannot use the style sheet's colours until the browser has resolved them.
function colour(name) {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.color = `var(--${name})`;
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
}

function drawLimits(plot, limits, stroke) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.strokeStyle = stroke;
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([6 * devicePixelRatio, 4 * devicePixelRatio]);
  ctx.beginPath();
  for (const y of limits.map((limit) => plot.valToPos(limit, "y", true))) {
    if (y < bbox.top || y > bbox.top + bbox.height) continue;
    ctx.moveTo(bbox.left, y);
    ctx.lineTo(bbox.left + bbox.width, y);
  }
  ctx.stroke();
  ctx.restore();
}

function draw(box) {
  const { time, [box.dataset.quantity]: values } = shown.series;
  plots.get(box)?.destroy();
  plots.delete(box);
  box.hidden = values.mean.every((value) => value === null);
  box.nextElementSibling.hidden = !box.hidden;
  if (box.hidden) return;
  const limits = box.dataset.limits.split(" ").filter(Boolean).map(Number);
  const [line, limitColour] = [colour("accent"), colour("bad")];
  const axis = { stroke: colour("muted"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false } };
  const value = (_, number) => (number === null ? "–" : `${+number.toFixed(1)} ${box.dataset.unit}`);
  const edge = { value, width: 0, stroke: "transparent", points: { show: false } };
  const options = {
    width: box.clientWidth,
    height: HEIGHT,
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    cursor: { y: false, drag: { x: false }, sync: { key: "station" } },
    scales: {
      x: { range: [shown.from, shown.to] },
      y: { range: (_, low, high) => withNearestLimit(low, high, limits) },
    },
    axes: [{ ...axis, values: TIME_LABELS, size: 40, space: 60 }, { ...axis, size: 40, space: 24 }],
    series: [
      { label: "UTC", value: "{YYYY}-{MM}-{DD} {HH}:{mm}" },
      { label: "Mean", value, stroke: line, width: 1.6, points: { show: true, filter: lonePoints, size: 4, fill: line } },
      { label: "Min", ...edge },
      { label: "Max", ...edge },
    ],
    bands: [{ series: [3, 2], fill: line.replace("rgb(", "rgba(").replace(")", ", 0.22)") }],
    hooks: { draw: [(plot) => drawLimits(plot, limits, limitColour)] },
  };
  plots.set(box, new uPlot(options, [time, values.mean, values.min, values.max], box));
}

// Both limits together would flatten the line.
function withNearestLimit(low, high, limits) {
  const nearest = limits.length ? limits[low - limits[0] < limits[1] - high ? 0 : 1] : low;
  return uPlot.rangeNum(Math.min(low, nearest), Math.max(high, nearest), 0.1, true);
}

// A reading between two gaps has no line to show it.
function lonePoints(plot, series) {
  const values = plot.data[series];
  return [...values.keys()].filter((n) => values[n] !== null && values[n - 1] == null && values[n + 1] == null);
}

function drawAll() {
  if (shown) document.querySelectorAll(".plot").forEach(draw);
}

async function load() {
  const period = document.getElementById("period").dataset;
  const [from, to] = [Number(period.from), Number(period.to)];
  const onePoint = (to - from) / POINTS;
  if (shown && Math.abs(from - shown.from) < onePoint && to - shown.to < onePoint) return;
  const address = `${document.body.dataset.api}stations/${encodeURIComponent(period.station)}/series?from=${from}&to=${to}`;
  const series = await fetch(address).then((response) => response.ok && response.json()).catch(() => null);
  if (!series) document.getElementById("stale").hidden = false;
  else if (document.getElementById("period").dataset.from === period.from) {
    shown = { from, to, series };
    drawAll();
  }
}

document.addEventListener("refreshed", load);
document.addEventListener("themed", drawAll);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
addEventListener("resize", () => plots.forEach((plot, box) => plot.setSize({ width: box.clientWidth, height: HEIGHT })));
load();
