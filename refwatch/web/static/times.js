// The server writes times in UTC. This shows them in the browser's zone, unless the reader has asked for UTC.

export const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
const zoneNames = new Intl.DateTimeFormat("en-GB", { timeZoneName: "short" });

export const inUtc = () => localStorage.refwatchZone === "UTC";

// By how many seconds the clock that is shown is ahead of UTC at this moment.
export function offsetAt(seconds) {
  return inUtc() ? 0 : -60 * new Date(seconds * 1000).getTimezoneOffset();
}

// As 2026-05-01T12:00, on the clock that is shown.
export function onTheClock(seconds) {
  return new Date((seconds + offsetAt(seconds)) * 1000).toISOString().slice(0, 16);
}

export function fromTheClock(text) {
  return new Date(inUtc() ? `${text}Z` : text).toISOString();
}

export function spoken(seconds) {
  const zone = inUtc() ? "UTC" : zoneNames.formatToParts(seconds * 1000).find(({ type }) => type === "timeZoneName").value;
  return `${onTheClock(seconds).replace("T", " ")} ${zone}`;
}

export function showTimes(root) {
  for (const element of root.querySelectorAll("time[datetime]")) {
    const seconds = Date.parse(element.dateTime) / 1000;
    if (Number.isNaN(seconds)) continue;
    const utc = `${new Date(seconds * 1000).toISOString().slice(0, 16).replace("T", " ")} UTC`;
    if ("relative" in element.dataset) element.title = [...new Set([spoken(seconds), utc])].join(", ");
    else [element.textContent, element.title] = [spoken(seconds), utc];
  }
  for (const tick of root.querySelectorAll("[data-time]")) {
    const clock = onTheClock(Number(tick.dataset.time));
    const day = new Date(`${clock}Z`).toUTCString().slice(0, 4).replace(",", " ");
    tick.textContent = (/^\D/.test(tick.textContent) ? day : "") + clock.slice(11);
  }
  for (const input of root.querySelectorAll("input[data-moment]")) input.defaultValue = onTheClock(Number(input.dataset.moment));
}

export function switchZone() {
  localStorage.refwatchZone = inUtc() ? "own" : "UTC";
}
