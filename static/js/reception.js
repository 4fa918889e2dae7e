// The reception grid: it grows, takes a pasted block, and shows what a blank cell will take.
import { blockOf } from "./sheet/blocks.js";

const form = document.getElementById("reception");
const table = form.querySelector(".bottles");
const rules = JSON.parse(document.getElementById("rules").textContent);
const blank = [...table.tBodies].at(-1).cloneNode(true);

const cellsOf = (row) => [...row.querySelectorAll("input")];
const isBlank = (row) => cellsOf(row).every((cell) => !cell.value.trim());
// As the server folds a name: lower-case words, with no accents or punctuation.
const fold = (text) => (text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").match(/\p{L}+|\d+/gu) ?? []).join(" ");
const titles = cellsOf(blank).map((cell) => fold(cell.ariaLabel));

function rowAt(index) {
  while (table.tBodies.length <= index) table.append(blank.cloneNode(true));
  return table.tBodies[index];
}

function refresh() {
  if (!isBlank([...table.tBodies].at(-1))) rowAt(table.tBodies.length);
  const above = {};
  for (const row of table.tBodies) {
    const [point, ...cells] = cellsOf(row);
    const usual = rules.usual[fold(point.value)];
    const isNew = point.value.trim() && !usual;
    point.classList.toggle("new", Boolean(isNew));
    point.title = isNew ? rules.newPoint : "";
    for (const cell of cells.filter((each) => rules.inherited.includes(each.name))) {
      cell.placeholder = isBlank(row) ? "" : (usual?.[cell.name] ?? above[cell.name] ?? "");
      if (!isBlank(row)) above[cell.name] = cell.value.trim() || cell.placeholder;
    }
  }
}

function placeOf(cell) {
  const row = cell.closest("tbody");
  return [[...table.tBodies].indexOf(row), cellsOf(row).indexOf(cell)];
}

// Under a line of the grid's own titles, columns may come in any order.
function columnsOf(block, first) {
  const named = block[0].map((text) => titles.indexOf(fold(text)));
  if (named.every((column) => column >= 0)) return [named, block.slice(1)];
  const widest = Math.max(...block.map((line) => line.length));
  return [Array.from({ length: widest }, (_, step) => first + step), block];
}

table.addEventListener("paste", (event) => {
  // Only tabs part the cells here: a semicolon belongs to the field results.
  const block = blockOf(event.clipboardData.getData("text/plain"), "\t");
  if (!event.target.matches("input") || block.flat().length < 2) return;
  event.preventDefault();
  const [top, first] = placeOf(event.target);
  const [columns, lines] = columnsOf(block, first);
  const overflows = lines.some((line) => line.some((text, step) => text.trim() && !(columns[step] < titles.length)));
  document.getElementById("too-wide").hidden = !overflows;
  if (overflows) return;
  lines.forEach((line, down) => {
    const cells = cellsOf(rowAt(top + down));
    line.forEach((text, step) => cells[columns[step]] && (cells[columns[step]].value = text.trim()));
  });
  refresh();
});

// Enter goes down the column, and never sends the order.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  if (!table.contains(event.target)) return;
  const [row, column] = placeOf(event.target);
  const next = cellsOf(rowAt(Math.max(row + (event.shiftKey ? -1 : 1), 0)))[column];
  next.focus();
  next.select();
});

table.addEventListener("input", refresh);
// The customer's points and last order come with the page, which keeps what was typed.
form.elements.customer.addEventListener("change", () => form.submit());
refresh();
(form.querySelector("[aria-invalid=true]") ?? (form.elements.customer.value ? cellsOf(rowAt(0))[0] : form.elements.customer)).focus();
