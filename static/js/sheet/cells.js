// The cells of the grid: finding them, adding them, and showing what the server made of them.
import { sheet } from "./budget.js";

export const LONGEST_SERIES = 200;
export const words = document.getElementById("words").dataset;

export const lineOf = (cell) => cell.closest(".line");
export const cellsOf = (line) => [...line.querySelectorAll(".cell")];
export const positionOf = (cell) => cellsOf(lineOf(cell)).indexOf(cell);

export function addressOf(cell) {
  const { stage, row, path } = lineOf(cell).dataset;
  return { stage, row: row ? Number(row) : null, path, position: positionOf(cell) };
}

export function findCell({ stage, row, path, position }) {
  const line = sheet.querySelector(`.line[data-stage="${stage}"][data-row="${row ?? ""}"][data-path="${path}"]`);
  return line && cellAt(line, position);
}

// A series grows to hold the position.
export function cellAt(line, position) {
  const cells = cellsOf(line);
  if (position < cells.length) return cells[position];
  if (!line.matches(".series") || position >= LONGEST_SERIES) return null;
  const slot = cells.at(-1).parentNode.cloneNode(true);
  const cell = slot.firstChild;
  cell.id = cell.id.replace(/\d+$/, cells.length);
  slot.id = `slot-${cell.id}`;
  cell.ariaLabel = cell.ariaLabel.replace(/\d+$/, cells.length + 1);
  cell.value = cell.defaultValue = cell.title = cell.dataset.text = "";
  cell.readOnly = false;
  cell.classList.remove("unsaved");
  cell.removeAttribute("aria-invalid");
  cells.at(-1).parentNode.after(slot);
  return cellAt(line, position);
}

export function showState(cell, state) {
  const isSelected = cell === document.activeElement && cell.selectionEnd > cell.selectionStart;
  cell.dataset.text = state.text;
  cell.title = state.left_out || state.title;
  cell.defaultValue = state.shown;
  if (cell.value !== state.shown) {
    cell.value = state.shown;
    if (isSelected) cell.select();
  }
  showProblem(cell, state.error, state.choices);
}

// `choices` are texts that one click puts in the cell.
export function showProblem(cell, message, choices = []) {
  const problems = lineOf(cell).querySelector(".problems");
  problems.querySelector(`[data-for="${cell.id}"]`)?.remove();
  cell.ariaInvalid = message ? "true" : null;
  if (!message) return;
  const paragraph = document.createElement("p");
  paragraph.dataset.for = cell.id;
  paragraph.append(message);
  for (const choice of choices) {
    const button = document.createElement("button");
    button.type = "button";
    button.textContent = choice || "∅";
    button.dataset.choice = choice;
    paragraph.append(" ", button);
  }
  problems.append(paragraph);
}
