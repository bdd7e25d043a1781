// The small controls that every page may have.

import "./forms.js";
import { show } from "./live.js";
import { fromTheClock, inUtc, ownZone, showTimes, switchZone } from "./times.js";

function showWith(changes) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) address.searchParams.delete(name);
    else address.searchParams.set(name, value);
  }
  show(address);
}

function switchTheme() {
  const root = document.documentElement;
  const dark = (root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches && "dark")) === "dark";
  root.dataset.theme = dark ? "light" : "dark";
  localStorage.refwatchTheme = root.dataset.theme;
}

function showZone() {
  document.getElementById("zone").textContent = inUtc() ? "Show local time" : "Show UTC";
  showTimes(document);
}

function search(form) {
  showWith({ q: form.elements.q.value, page: null });
}

function filterChoices(input) {
  const words = input.value.toLowerCase().split(/\s+/);
  for (const label of input.closest(".picker").querySelectorAll(".choices label")) {
    label.hidden = !words.every((word) => label.textContent.toLowerCase().includes(word));
  }
}

function tickAll(button) {
  const scope = button.closest(".picker") ?? document.getElementById("queue");
  const boxes = [...scope.querySelectorAll("label:not([hidden]) > [type=checkbox]:enabled")];
  const wanted = !boxes.every((box) => box.checked);
  for (const box of boxes) box.checked = wanted;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.id === "search") search(form);
  else if (form.id === "range") showWith({ range: null, from: fromTheClock(form.from.value), to: fromTheClock(form.to.value) });
  else return;
  event.preventDefault();
});
document.addEventListener("click", (event) => {
  if (event.target.matches("[data-tick-all]")) tickAll(event.target);
  const link = event.target.closest("a[data-swap]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  show(link.href);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".picker [type=search]")) event.preventDefault();
});
document.addEventListener("input", ({ target }) => {
  if (target.matches(".picker [type=search]")) filterChoices(target);
  for (const name of target.dataset.clears?.split(" ") ?? []) target.form.elements[name].value = "";
  if (target.form?.id === "search") {
    clearTimeout(search.timer);
    search.timer = setTimeout(search, 150, target.form);
  }
});
document.getElementById("theme").addEventListener("click", switchTheme);
document.getElementById("zone").addEventListener("click", () => {
  switchZone();
  showZone();
  document.dispatchEvent(new Event("zoned"));
});
for (const input of document.querySelectorAll("[data-own-zone]")) input.defaultValue = inUtc() ? "UTC" : ownZone;
showZone();
