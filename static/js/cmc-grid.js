// The grid of CMCs behaves like a spreadsheet: Enter moves down, and a pasted block spreads out.

function inputAt(origin, down, across) {
  const cell = origin.closest("td");
  const row = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + down];
  return row?.cells[cell.cellIndex + across]?.querySelector("input");
}

function move(event) {
  const down = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!down) return;
  event.preventDefault();
  const next = inputAt(event.target, down, 0);
  next?.focus();
  next?.select();
}

function paste(event) {
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  text.split(/\r?\n/).forEach((line, down) => {
    line.split("\t").forEach((value, across) => {
      const input = inputAt(event.target, down, across);
      if (input) input.value = value.trim();
    });
  });
}

function fillDown(event) {
  let above = [];
  for (const row of event.target.closest("section").querySelectorAll("tbody tr:has(th)")) {
    const inputs = [...row.querySelectorAll("input")];
    if (inputs.some((input) => input.value.trim())) above = inputs;
    else above.forEach((input, column) => (inputs[column].value = input.value));
  }
}

for (const grid of document.querySelectorAll(".cmc-grid")) {
  grid.addEventListener("keydown", move);
  grid.addEventListener("paste", paste);
}
for (const button of document.querySelectorAll("[data-fill-down]")) {
  button.addEventListener("click", fillDown);
}
