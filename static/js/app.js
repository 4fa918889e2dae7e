// Behaviour that every page shares.

// A second click on a form that is already on its way does nothing.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.dataset.sent) return event.preventDefault();
  form.dataset.sent = "yes";
  // A download leaves the page in place, so the form must work again.
  setTimeout(() => delete form.dataset.sent, 3000);
});

// Filters marked data-autosubmit apply as soon as they change.
document.addEventListener("change", (event) => {
  event.target.closest("form[data-autosubmit]")?.requestSubmit();
});

// A box marked data-tick-all="confirm" ticks those of its table whose names end so.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.tickAll) return;
  for (const box of target.closest("table").querySelectorAll(`[name$="${target.dataset.tickAll}"]`)) box.checked = target.checked;
});

// "/" goes to the search box.
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, textarea, select")) return;
  event.preventDefault();
  document.querySelector(".search input")?.focus();
});

document.querySelector("form.card [aria-invalid=true]")?.focus();

// A barcode scanner types a sample's number and Enter, far faster than a person can.
const SAMPLE_NUMBER = /AM-\d{4}-\d{4,}$/i;
const SLOWEST_KEY = 80;
let burst = { text: "", at: 0 };
document.addEventListener("keydown", (event) => {
  const field = event.target;
  if (event.timeStamp - burst.at > SLOWEST_KEY) burst = { text: "", field, value: field.value };
  burst.at = event.timeStamp;
  if (event.key.length === 1) burst.text += event.key;
  if (event.key !== "Enter" && event.key !== "Tab") return;
  const [number] = burst.text.toUpperCase().match(SAMPLE_NUMBER) ?? [];
  const scanned = burst;
  burst = { text: "", at: 0 };
  if (!number || !document.body.dataset.scanUrl) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  // Whatever had the focus must not keep the number, least of all a reading.
  if (scanned.value !== undefined) scanned.field.value = scanned.value;
  const isUnclaimed = document.dispatchEvent(new CustomEvent("scan", { detail: number, cancelable: true }));
  if (isUnclaimed) location.assign(`${document.body.dataset.scanUrl}?number=${number}`);
}, true);
