// One quantity over time, in SVG: the mean as a line, the extremes as a band, and the limits dashed.

import { timeTicks, valueTicks } from "./ticks.js";
import { offsetAt } from "./times.js";

// In pixels. The margins hold the labels.
const MARGIN = { top: 6, right: 20, bottom: 38, left: 40 };
const DIGIT_WIDTH = 8;
const TICKS_APART = { time: 50, value: 22 };

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// The row numbers of each stretch that has no gap.
function stretches(values) {
  const found = [];
  values.forEach((value, row) => {
    if (value === null) return;
    if (values[row - 1] == null) found.push([]);
    found.at(-1).push(row);
  });
  return found;
}

// The range and the ticks of the value axis. It takes in only the nearest limit, as both would flatten the line.
function valueAxis(values, limits, pixels) {
  const extremes = [...values.min, ...values.max].filter((value) => value !== null);
  let [least, most] = [Math.min(...extremes), Math.max(...extremes)];
  if (limits.length) {
    const nearest = limits[least - limits[0] < limits[1] - most ? 0 : 1];
    [least, most] = [Math.min(least, nearest), Math.max(most, nearest)];
  }
  if (least === most) {
    // Flat data gets room on one side only, so that no axis shows 101% or -1 satellite.
    const room = Math.max(2, Math.abs(most) / 100);
    if (least >= room) least -= room;
    else most += room;
  }
  const padding = (most - least) / 10;
  const [low, high] = [least - padding, most + padding];
  const finest = extremes.every(Number.isInteger) ? 1 : 0; // no half satellites
  const apart = Math.max(finest, ((high - low) * TICKS_APART.value) / pixels);
  return { low, high, ticks: valueTicks(low, high, apart) };
}

// Round times on the clock that is shown, which summer time may move within the period.
function shownTimeTicks(from, to, apart) {
  const ticks = timeTicks(from + offsetAt(from), to + offsetAt(to), apart);
  return ticks.map((tick) => ({ ...tick, time: tick.time - offsetAt(tick.time - offsetAt(to)) }));
}

// Fills `svg` with `values` ({ min, mean, max }, a row for each of `time`) for the period `from` to `to`.
// Returns `timeAt(clientX)`, and `mark(row)`, which puts the cursor on a row or, given null, hides it.
export function drawPlot(svg, { from, to, time, values, limits }) {
  const { width, height } = svg.getBoundingClientRect();
  const [top, bottom, right] = [MARGIN.top, height - MARGIN.bottom, width - MARGIN.right];
  const { low, high, ticks } = valueAxis(values, limits, bottom - top);
  const left = Math.max(MARGIN.left, ...ticks.map((tick) => DIGIT_WIDTH * `${tick} `.length));
  const secondsPerPixel = (to - from) / Math.max(right - left, 1);
  // An hourly mean can be dated before the period that it reaches into.
  const x = (moment) => left + Math.max(moment - from, 0) / secondsPerPixel;
  const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);
  const across = (value) => ({ x1: left, x2: right, y1: y(value), y2: y(value) });
  const points = (rows, part) => rows.map((row) => `${x(time[row])},${y(values[part][row])}`).join(" ");
  const centre = (row) => ({ cx: x(time[row]), cy: y(values.mean[row]) });
  const cursor = shape("g", { class: "cursor" });

  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.replaceChildren(
    ...ticks.flatMap((tick) => [
      shape("line", { class: "grid", ...across(tick) }),
      shape("text", { class: "value-tick", x: left - 6, y: y(tick) }, tick),
    ]),
    ...shownTimeTicks(from, to, TICKS_APART.time * secondsPerPixel).flatMap(({ time: moment, label, context }) => [
      shape("line", { class: "grid", x1: x(moment), x2: x(moment), y1: top, y2: bottom }),
      shape("text", { class: "time-tick", x: x(moment), y: bottom + 16 }, label),
      shape("text", { class: "middle", x: x(moment), y: bottom + 31 }, context),
    ]),
    ...stretches(values.mean).flatMap((rows) => [
      shape("polygon", { class: "band", points: `${points(rows, "max")} ${points(rows.toReversed(), "min")}` }),
      // A stretch narrower than a pixel has no line to show it.
      time[rows.at(-1)] - time[rows[0]] < secondsPerPixel
        ? shape("circle", { class: "lone", r: 2.5, ...centre(rows[0]) })
        : shape("polyline", { class: "line", points: points(rows, "mean") }),
    ]),
    ...limits.filter((limit) => low <= limit && limit <= high).map((limit) => shape("line", { class: "limit", ...across(limit) })),
    cursor,
  );
  return {
    timeAt: (clientX) => from + (clientX - svg.getBoundingClientRect().left - left) * secondsPerPixel,
    mark(row) {
      cursor.replaceChildren();
      if (row === null) return;
      cursor.append(shape("line", { x1: x(time[row]), x2: x(time[row]), y1: top, y2: bottom }));
      if (values.mean[row] !== null) cursor.append(shape("circle", { r: 4, ...centre(row) }));
    },
  };
}
