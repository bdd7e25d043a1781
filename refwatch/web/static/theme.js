// Runs before the page is drawn, so that a chosen theme does not flash the other.
try {
  if (localStorage.refwatchTheme) document.documentElement.dataset.theme = localStorage.refwatchTheme;
} catch {
  // Storage is switched off, so the system's theme holds.
}
