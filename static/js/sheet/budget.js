// Which row's budget is on show, and Monte Carlo on request. Serves drafts and reviews alike.
import { linesOf } from "../lines.js";
import { fill } from "./morph.js";

export const sheet = document.getElementById("sheet");

export function showFragments(html) {
  for (const [id, fragment] of Object.entries(html)) {
    const element = document.getElementById(id);
    if (element) fill(element, fragment);
  }
}

export function markRow(id) {
  sheet.dataset.row = id;
  for (const row of sheet.querySelectorAll("[data-choose]")) {
    if (row.dataset.choose === id) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
  }
}

// In a draft, editing.js makes this wait its turn behind the readings that are being saved.
export const turns = { take: (task) => task() };

export function chooseRow(id) {
  if (id === sheet.dataset.row) return;
  markRow(id);
  turns.take(async () => {
    const response = await fetch(`${sheet.dataset.panelsUrl}?row=${id}`, { redirect: "manual" }).catch(() => null);
    const html = response?.ok ? (await response.json()).html : null;
    // Another row's budget must never stand under this row's mark.
    if (id === sheet.dataset.row) showFragments(html ?? { summary: "", budget: "" });
  });
}

sheet.addEventListener("click", (event) => {
  // Under review, the budget is folded away until it is asked for.
  if (event.target.closest('a[href="#budget"]')) sheet.querySelector(".whole")?.setAttribute("open", "");
  const row = event.target.closest("[data-choose]");
  if (row && !event.target.closest("a, select")) chooseRow(row.dataset.choose);
});

sheet.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-simulation]")) return;
  event.preventDefault();
  simulate(event.target);
});

async function simulate(form) {
  const output = sheet.querySelector("[data-simulated]");
  const button = form.querySelector("button");
  const bar = document.createElement("progress");
  bar.ariaLabel = button.textContent;
  output.replaceChildren(bar);
  button.disabled = true;
  let html = "";
  try {
    const response = await fetch(`${form.action}?${new URLSearchParams(new FormData(form))}`);
    for await (const event of linesOf(response)) {
      if (event.html) html = event.html;
      else bar.value = event.done;
    }
  } catch {
    // Said below, as for a stream that ends with no result.
  }
  button.disabled = false;
  // A reading typed meanwhile has replaced the bar, and this result is of the old readings.
  if (!bar.isConnected) return;
  if (html) output.innerHTML = html;
  else output.textContent = form.dataset.failed;
}
