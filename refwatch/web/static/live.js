// Keeps the page fresh. The server draws everything, and the regions marked data-live are swapped.

import { showTimes } from "./times.js";

const REFRESH_MS = 10_000;
const AIMING_MS = 1000;
const FOCUSABLE = "a[href], button, input, select, summary";
const still = "still" in document.body.dataset; // a page of forms, redrawn only after an action
const lastDrawn = new Map();
let newest = 0;
let pointerMoved = -Infinity;
let timer;

// What tells a control from its neighbours after a redraw.
function identity(element) {
  const call = element.form?.dataset.call ?? "";
  const scope = [...(element.form?.querySelectorAll("[type=hidden]") ?? [])].map((input) => input.value);
  return [call, scope, element.name, element.dataset.swap ?? element.getAttribute("href") ?? element.value].join();
}

function isBeingFilledIn(input) {
  if (input.type === "checkbox") return input.checked !== input.defaultChecked;
  return input === document.activeElement || input.value !== input.defaultValue;
}

function redraw(region, fresh, asked) {
  const html = fresh.innerHTML;
  const typing = [...region.querySelectorAll("input:not([type=hidden])")].some(isBeingFilledIn);
  // A button must not be swapped for another station's just as it is being clicked.
  const aiming = region.querySelector("form:hover") && performance.now() - pointerMoved < AIMING_MS;
  if (lastDrawn.get(region.id) === html || ((typing || aiming) && !asked)) return;
  lastDrawn.set(region.id, html);
  const focused = region.contains(document.activeElement) && identity(document.activeElement);
  const scrolled = [...region.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  const opened = [...region.querySelectorAll("details")].map((details) => details.open);
  region.replaceChildren(...fresh.childNodes);
  showTimes(region);
  region.querySelectorAll("details").forEach((details, index) => (details.open = opened[index] ?? details.open));
  region.querySelectorAll(".scroll").forEach((box, index) => (box.scrollLeft = scrolled[index] ?? 0));
  if (focused) {
    const same = [...region.querySelectorAll(FOCUSABLE)].find((element) => identity(element) === focused);
    region.tabIndex = -1;
    (same ?? region).focus({ preventScroll: true });
  }
}

export async function refresh({ asked = false, next = REFRESH_MS } = {}) {
  const turn = ++newest;
  clearTimeout(timer);
  let fresh = null;
  try {
    const response = await fetch(location.href, { headers: { Accept: "text/html" }, signal: AbortSignal.timeout(20_000) });
    if (response.status === 401) return location.reload();
    if (response.ok) fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    // The banner says so.
  }
  if (turn !== newest) return;
  document.getElementById("stale").hidden = fresh !== null;
  if (fresh) {
    const regions = [...document.querySelectorAll("[data-live]")];
    // Such as the welcome, once there is a first station.
    if (regions.length !== fresh.querySelectorAll("[data-live]").length) return location.reload();
    for (const region of regions) {
      const replacement = fresh.getElementById(region.id);
      if (replacement) redraw(region, replacement, asked);
    }
    document.dispatchEvent(new Event("refreshed"));
  }
  if (!still || !fresh) timer = setTimeout(() => document.hidden || refresh(), next);
}

export function show(address) {
  history.replaceState(null, "", address);
  refresh({ asked: true });
}

document.addEventListener("pointermove", () => (pointerMoved = performance.now()));
if (document.querySelector("[data-live]") && !still) {
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  timer = setTimeout(refresh, REFRESH_MS);
}
