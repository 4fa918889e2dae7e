// The grid of a certificate's points. The page works without this, with more clicks.
const pointsForm = document.querySelector("#certificate-form");
const pointsGrid = pointsForm.querySelector(".entry-grid");

// The second column is headed by whatever the certificate states.
pointsForm.addEventListener("change", ({ target }) => {
  if (target.name !== "stated") return;
  pointsGrid.querySelector("[data-column=error]").textContent = target.dataset.heading;
});

// A preview of other figures must not stay on show.
pointsForm.addEventListener("input", ({ target }) => {
  if (target.closest("#points")) pointsForm.querySelector("#preview")?.remove();
});

// Most certificates have one k: a k typed once fills the empty cells of the points below.
pointsGrid.addEventListener("change", ({ target }) => {
  if (!target.name.endsWith("-coverage_factor")) return;
  for (let row = target.closest("tr").nextElementSibling; row; row = row.nextElementSibling) {
    if (!row.querySelector("[name$=-value]").value) continue;
    row.querySelector("[name$=-coverage_factor]").value ||= target.value;
  }
});

// Enter moves on, along the row and then down.
pointsGrid.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  const cells = [...pointsGrid.querySelectorAll("input")];
  cells[cells.indexOf(event.target) + 1]?.focus();
});

// A block of cells goes to the server's table reader.
pointsGrid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text");
  if (!/[\t\n;]/.test(text.trim())) return;
  event.preventDefault();
  pointsForm.elements.pasted.value = text;
  pointsForm.requestSubmit(pointsForm.querySelector("#read-table"));
});
