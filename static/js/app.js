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

// "/" goes to the search box.
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, textarea, select")) return;
  event.preventDefault();
  document.querySelector(".search input")?.focus();
});

document.querySelector("form.card [aria-invalid=true]")?.focus();
