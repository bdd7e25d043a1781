// Turns the forms marked data-call into calls of the API, or of a route that answers with a piece of the page.

import { refresh } from "./live.js";
import { showTimes } from "./times.js";

const toast = document.getElementById("toast");

class Refusal extends Error {}

function say(text, failed = false) {
  toast.textContent = (failed ? "⚠ " : "✓ ") + text;
  clearTimeout(say.timer);
  say.timer = setTimeout(() => (toast.textContent = ""), failed ? 15_000 : 5_000);
}

// A dot in a name makes an object, and [] a list. Empty values are left out.
function bodyOf(form, submitter) {
  const body = {};
  for (const [name, text] of new FormData(form, submitter)) {
    const value = name.endsWith("password") ? text : text.trim();
    const keys = name.replace("[]", "").split(".");
    const last = keys.pop();
    const owner = keys.reduce((object, key) => (object[key] ??= {}), body);
    if (name.endsWith("[]")) (owner[last] ??= []).push(...(value ? [value] : []));
    else if (value) owner[last] = value;
  }
  return body;
}

async function send(path, method, body) {
  const { base } = document.body.dataset;
  const files = body instanceof FormData;
  const response = await fetch(path.startsWith("/") ? base + path : `${base}/api/v1/${path}`, {
    method,
    headers: { "X-Refwatch-Page": "1", ...(!files && { "Content-Type": "application/json" }) },
    body: files ? body : JSON.stringify(body),
  });
  if (response.status === 401) throw new Refusal("your login has run out. Reload the page and log in again.");
  if (!response.ok) throw new Refusal((await response.json()).error);
  return response;
}

function effectOf({ summary, effect: { before, after } }, title) {
  const years = (sums) => (sums.hours / 8766).toFixed(1);
  return [
    `${title || summary[0].toUpperCase() + summary.slice(1)}?`,
    "",
    `Years of service: ${years(before)} now, ${years(after)} then.`,
    `Failures: ${before.failures} now, ${after.failures} then.`,
  ].join("\n");
}

async function act(form, submitter) {
  const { call, method = "POST", done, confirm: question, goTo } = form.dataset;
  const body = bodyOf(form, submitter);
  if (body.outages) {
    if (!body.outages.length) throw new Refusal("tick an outage first.");
    body.kind = body.cause ? "reclassify" : "confirm";
  }
  const scope = body.match ?? body.stations;
  if (scope && !Object.keys(scope).length && !confirm("This covers every station. Go on?")) return;
  if (question && !confirm(question)) return;
  if ("preview" in form.dataset) {
    const trial = await send(call, method, { ...body, dry_run: true });
    if (!confirm(effectOf(await trial.json(), form.dataset.preview))) return;
  }
  const answer = await (await send(call, method, body)).json();
  if (goTo ?? answer.go_to) return location.assign(goTo ?? answer.go_to);
  say(done);
  form.reset();
  await refresh({ asked: true, next: 1500 }); // and once more when the estimates have followed
}

function filesOf(form, submitter) {
  const body = new FormData(form, submitter);
  const size = body.getAll("files").reduce((sum, file) => sum + file.size, 0);
  if (size > form.dataset.mostMib * 2 ** 20) throw new Refusal(`the limit is ${form.dataset.mostMib} MiB; pack them in a zip.`);
  return body;
}

async function ask(form, submitter, region) {
  const withFiles = "mostMib" in form.dataset;
  const body = withFiles ? filesOf(form, submitter) : bodyOf(form, submitter);
  region.replaceChildren(Object.assign(document.createElement("p"), { className: "hint", textContent: "One moment…" }));
  region.innerHTML = await (await send(submitter?.dataset.ask ?? form.dataset.call, "POST", body)).text();
  showTimes(region);
  if (withFiles && body.has("commit")) {
    form.reset();
    await refresh({ asked: true });
  }
}

async function submit(form, submitter) {
  const region = document.getElementById(submitter?.dataset.into ?? form.dataset.into);
  form.ariaBusy = "true";
  try {
    await (region ? ask(form, submitter, region) : act(form, submitter));
  } catch (error) {
    const text = error instanceof Refusal ? `Not done: ${error.message}` : "refwatch did not answer, so this may not have been done.";
    if (region) region.replaceChildren(Object.assign(document.createElement("p"), { className: "banner", textContent: `⚠ ${text}` }));
    else say(text, true);
  } finally {
    form.ariaBusy = null;
  }
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.call) return;
  event.preventDefault();
  if (!form.ariaBusy) submit(form, event.submitter);
});
// The second half of a double click would land on the next outage's button.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.matches("form[data-call] button")) event.preventDefault();
});

// Any change is read afresh, so that Import never stores what its preview did not show.
const upload = document.getElementById("upload");
let changedWhileBusy = false;
upload?.addEventListener("change", async () => {
  changedWhileBusy = true;
  while (changedWhileBusy && !upload.ariaBusy) {
    changedWhileBusy = false;
    if (upload.elements.files.files.length) await submit(upload, null);
    else document.getElementById("read").replaceChildren();
  }
});
