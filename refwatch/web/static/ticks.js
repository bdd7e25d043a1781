// Round values and round UTC times for a chart's axes. Times are seconds since 1970.

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const MONTH = 30.44 * DAY;
const A_MONDAY = 4 * DAY; // counted from here, weeks begin on Mondays
const EVEN_STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
];
const MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

// Round numbers from `low` to `high`, at least `apart` from each other.
export function valueTicks(low, high, apart) {
  return multiples(roundStep(apart), low, high).map((value) => Number(value.toPrecision(12)));
}

function monthStarts(everyMonths, from, to) {
  const [first, last] = [from, to].map((time) => new Date(time * 1000).getUTCFullYear());
  return multiples(everyMonths, 12 * first, 12 * last + 11)
    .map((months) => new Date(0).setUTCFullYear(0, months) / 1000)
    .filter((time) => from <= time && time <= to);
}

function labelled(times, labelPart, contextPart) {
  const names = times.map((time) => {
    const date = new Date(time * 1000);
    const month = MONTH_NAMES[date.getUTCMonth()];
    return { clock: date.toISOString().slice(11, 16), day: `${date.getUTCDate()} ${month}`, month, year: `${date.getUTCFullYear()}` };
  });
  return names.map((name, n) => ({
    time: times[n],
    label: name[labelPart],
    context: name[contextPart] === names[n - 1]?.[contextPart] ? "" : name[contextPart],
  }));
}

// Round times at least `apart` seconds from each other, as { time, label, context }.
// The context is the day or the year, given only where it changes.
export function timeTicks(from, to, apart) {
  const step = EVEN_STEPS.find((each) => each >= apart);
  if (step) {
    const times = multiples(step, from - A_MONDAY, to - A_MONDAY).map((time) => time + A_MONDAY);
    return step < DAY ? labelled(times, "clock", "day") : labelled(times, "day", "year");
  }
  const months = [1, 2, 3, 6].find((each) => each * MONTH >= apart);
  if (months) return labelled(monthStarts(months, from, to), "month", "year");
  return labelled(monthStarts(12 * roundStep(apart / MONTH / 12), from, to), "year");
}
