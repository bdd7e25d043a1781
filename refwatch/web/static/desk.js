// Keeps the page fresh, and turns its forms into calls of the API. The server draws everything.

const REFRESH_MS = 10_000;
const AIMING_MS = 1000;
const FOCUSABLE = "a[href], button, input, select";
const toast = document.getElementById("toast");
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

function redraw(region, fresh, asked) {
  const html = fresh.innerHTML;
  const typing = [...region.querySelectorAll("input:not([type=hidden])")].some(
    (input) => input === document.activeElement || input.value !== input.defaultValue,
  );
  // A button must not be swapped for another station's just as it is being clicked.
  const aiming = region.querySelector("form:hover") && performance.now() - pointerMoved < AIMING_MS;
  if (lastDrawn.get(region.id) === html || ((typing || aiming) && !asked)) return;
  lastDrawn.set(region.id, html);
  const focused = region.contains(document.activeElement) && identity(document.activeElement);
  const scrolled = [...region.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  region.replaceChildren(...fresh.childNodes);
  region.querySelectorAll(".scroll").forEach((box, index) => (box.scrollLeft = scrolled[index] ?? 0));
  if (focused) {
    const same = [...region.querySelectorAll(FOCUSABLE)].find((element) => identity(element) === focused);
    region.tabIndex = -1;
    (same ?? region).focus({ preventScroll: true });
  }
}

async function refresh({ asked = false, next = REFRESH_MS } = {}) {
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
    for (const region of document.querySelectorAll("[data-live]")) {
      const replacement = fresh.getElementById(region.id);
      if (replacement) redraw(region, replacement, asked);
    }
    document.dispatchEvent(new Event("refreshed"));
  }
  timer = setTimeout(() => document.hidden || refresh(), next);
}

function say(text, failed = false) {
  toast.textContent = (failed ? "⚠ " : "✓ ") + text;
  clearTimeout(say.timer);
  say.timer = setTimeout(() => (toast.textContent = ""), failed ? 15_000 : 5_000);
}

function bodyOf(form, submitter) {
  const body = {};
  for (const [name, text] of new FormData(form, submitter)) {
    const value = text.trim();
    if (name === "stations") body.stations = value.split(/[,;]/).map((each) => each.trim()).filter(Boolean);
    else if (name.startsWith("match.")) body.match = { ...body.match, ...(value && { [name.slice(6)]: value }) };
    else if (value) body[name] = value;
  }
  return body;
}

async function call(form, submitter) {
  const body = bodyOf(form, submitter);
  const scope = body.match ?? body.stations;
  if (scope && !Object.keys(scope).length && !confirm("This covers every station. Go on?")) return;
  form.ariaBusy = "true";
  try {
    const response = await fetch(document.body.dataset.api + form.dataset.call, {
      method: form.dataset.method ?? "POST",
      headers: { "Content-Type": "application/json", "X-Refwatch-Page": "1" },
      body: JSON.stringify(body),
    });
    if (response.status === 401) return say("Your login has run out. Reload the page and log in again.", true);
    if (!response.ok) return say(`Not done: ${(await response.json()).error}`, true);
    say(form.dataset.done);
    form.reset();
    await refresh({ asked: true, next: 1500 }); // and once more when the estimates have followed
  } catch {
    say("refwatch did not answer, so this may not have been done.", true);
  } finally {
    form.ariaBusy = null;
  }
}

function show(address) {
  history.replaceState(null, "", address);
  refresh({ asked: true });
}

function search(form) {
  const address = new URL(location.href);
  address.searchParams.set("q", form.elements.q.value);
  address.searchParams.delete("page");
  show(address);
}

function switchTheme() {
  const root = document.documentElement;
  const dark = (root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches && "dark")) === "dark";
  root.dataset.theme = dark ? "light" : "dark";
  localStorage.refwatchTheme = root.dataset.theme;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.call && form.id !== "search") return;
  event.preventDefault();
  if (form.id === "search") search(form);
  else if (!form.ariaBusy) call(form, event.submitter);
});
document.addEventListener("click", (event) => {
  // The second half of a double click would land on the next outage's button.
  if (event.detail > 1 && event.target.matches("form[data-call] button")) return event.preventDefault();
  const link = event.target.closest("a[data-swap]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  show(link.href);
});
document.getElementById("search")?.addEventListener("input", ({ currentTarget: form }) => {
  clearTimeout(search.timer);
  search.timer = setTimeout(search, 150, form);
});
document.addEventListener("pointermove", () => (pointerMoved = performance.now()));
document.getElementById("theme").addEventListener("click", switchTheme);
if (document.querySelector("[data-live]")) {
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  timer = setTimeout(refresh, REFRESH_MS);
}
