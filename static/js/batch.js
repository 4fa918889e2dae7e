// Sends the ticked items of a list, and shows beside each what became of it.
import { linesOf } from "./lines.js";

const form = document.querySelector("form[data-batch]");

function show(step) {
  const box = [...form.querySelectorAll("[name=items]")].find((each) => each.value === step.item);
  const outcome = document.createElement(step.url ? "a" : "span");
  if (step.url) outcome.href = step.url;
  outcome.className = step.is_done ? "badge success" : "notice error outcome";
  outcome.textContent = step.text;
  box.closest("tr").querySelector("[data-outcome]").replaceChildren(outcome);
  box.checked = false;
  box.disabled = true;
}

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const sent = new FormData(form);
  const [button, bar, status] = ["button.primary", "progress", "[role=status]"].map((each) => form.querySelector(each));
  Object.assign(bar, { max: sent.getAll("items").length || 1, value: 0, hidden: false });
  button.disabled = true;
  let done = 0;
  try {
    const response = await fetch(form.action, { method: "POST", body: sent, redirect: "manual" });
    // The page then shows why nothing was done.
    if (!response.ok) return location.reload();
    for await (const step of linesOf(response)) {
      show(step);
      bar.value += 1;
      done += step.is_done;
    }
  } catch {
    // Said below, since the bar has not reached its end.
  }
  const words = bar.value < bar.max ? status.dataset.interrupted : status.dataset.finished;
  status.textContent = words.replace("{done}", done).replace("{all}", bar.max);
  form.elements.password.value = "";
  button.disabled = false;
});
