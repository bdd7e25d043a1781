// A station's charts: loads their data, and moves one cursor through all of them by mouse, touch or keyboard.

import { drawPlot } from "./plot.js";
import { spoken } from "./times.js";

const POINTS = 500; // the most that the server sends
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -25, PageUp: 25, Home: -Infinity, End: Infinity };
const boxes = document.querySelectorAll(".plot");
const plots = new Map();
let shown = null;
let pointedTime = null; // not a row, as a refresh renumbers those

function nearestRow(moment) {
  const distances = shown.series.time.map((time) => Math.abs(time - moment));
  return distances.indexOf(Math.min(...distances));
}

// A row's time and its values, as two texts.
function describe({ quantity, unit }, row) {
  const { time, [quantity]: values } = shown.series;
  const when = spoken(time[row]);
  if (values.mean[row] === null) return [when, "no reading"];
  const parts = ["mean", "min", "max"].map((part) => `${part} ${Number(values[part][row].toFixed(2))} ${unit}`.trim());
  return [when, parts.join(" · ")];
}

function pointAt(moment) {
  pointedTime = moment;
  for (const [box, plot] of plots) {
    const row = moment === null ? null : nearestRow(moment);
    const texts = row === null ? ["", ""] : describe(box.dataset, row);
    plot.mark(row);
    box.querySelectorAll(".readout span").forEach((span, n) => (span.textContent = texts[n]));
    box.ariaValueMax = shown.series.time.length - 1;
    box.ariaValueNow = row ?? box.ariaValueMax;
    box.ariaValueText = texts.join(" ");
  }
}

function pointAtRow(row) {
  const { time } = shown.series;
  pointAt(time[Math.max(0, Math.min(row, time.length - 1))]);
}

function drawAll() {
  if (!shown) return;
  plots.clear();
  for (const box of boxes) {
    const { time, [box.dataset.quantity]: values } = shown.series;
    box.hidden = values.mean.every((value) => value === null);
    box.nextElementSibling.hidden = !box.hidden;
    if ("optional" in box.parentElement.dataset) box.parentElement.hidden = box.hidden;
    if (box.hidden) continue;
    const limits = box.dataset.limits.split(" ").filter(Boolean).map(Number);
    plots.set(box, drawPlot(box.querySelector("svg"), { from: shown.from, to: shown.to, time, values, limits }));
  }
  pointAt(pointedTime);
}

async function load() {
  const period = document.getElementById("period").dataset;
  const [from, to] = [Number(period.from), Number(period.to)];
  const onePoint = (to - from) / POINTS;
  if (shown && Math.abs(from - shown.from) < onePoint && Math.abs(to - shown.to) < onePoint) return;
  const address = `${document.body.dataset.base}/api/v1/stations/${encodeURIComponent(period.station)}/series?from=${from}&to=${to}`;
  const series = await fetch(address).then((response) => response.ok && response.json()).catch(() => null);
  if (!series) document.getElementById("stale").hidden = false;
  else if (document.getElementById("period").dataset.from === period.from) {
    shown = { from, to, series };
    drawAll();
  }
}

function followPointer({ target, clientX }) {
  pointAt(plots.get(target.closest(".plot"))?.timeAt(clientX) ?? null);
}

function followKey(event) {
  if (!shown || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") pointAt(null);
  if (!(event.key in KEY_STEPS)) return;
  event.preventDefault();
  pointAtRow(nearestRow(pointedTime ?? shown.to) + KEY_STEPS[event.key]);
}

for (const box of boxes) {
  box.addEventListener("pointermove", followPointer);
  // A lifted finger leaves the values standing, until the next touch.
  box.addEventListener("pointerleave", (event) => event.pointerType === "touch" || pointAt(null));
  box.addEventListener("keydown", followKey);
  box.addEventListener("focus", () => shown && pointAt(pointedTime ?? shown.to));
  box.addEventListener("blur", (event) => plots.has(event.relatedTarget) || pointAt(null));
}
document.addEventListener("pointerdown", followPointer);
document.addEventListener("refreshed", load);
document.addEventListener("zoned", drawAll);
new ResizeObserver(drawAll).observe(boxes[0].closest(".columns"));
load();
