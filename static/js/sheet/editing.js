// What keys, clicks and pastes do on a draft.
import { blockOf } from "./blocks.js";
import { chooseRow, sheet, turns } from "./budget.js";
import { cellAt, cellsOf, lineOf, positionOf, showProblem, words } from "./cells.js";
import { placeBlock } from "./pasting.js";
import { change, hasUnsaved, inTurn, resume, save, sendSoon } from "./saving.js";

turns.take = inTurn;

function commit(field) {
  if (field.value === field.defaultValue) return;
  if (field.matches(".cell")) save(field);
  else if (field.matches("#heading [name]")) saveHeading(field);
}

async function saveHeading(field) {
  const { value } = field;
  if (field.sending === value) return;
  field.sending = value;
  await change(field.form.action, new URLSearchParams({ [field.name]: value }), field);
  field.sending = undefined;
}

function visible(selector) {
  return [...sheet.querySelectorAll(selector)].filter((element) => !element.closest("details:not([open])"));
}

function goTo(cell) {
  cell?.focus();
  cell?.select();
}

function step(cell, direction) {
  const cells = visible(".cell").filter((each) => each === cell || !each.matches("[data-skip], [readonly]"));
  goTo(cells[cells.indexOf(cell) + direction]);
}

function climb(cell, direction) {
  const line = lineOf(cell);
  const lines = visible(line.matches(".series") ? ".line.series" : `.line[data-path="${line.dataset.path}"]`);
  const target = lines[lines.indexOf(line) + direction];
  if (!target) return;
  goTo(cellsOf(target)[positionOf(cell)] ?? cellsOf(target).at(-1));
  if (target.dataset.row) chooseRow(target.dataset.row);
}

// Left and right leave a cell only from its ends, so that a digit can still be corrected.
function slide(cell, direction) {
  const isAtEnd = direction < 0 ? cell.selectionStart === 0 : cell.selectionEnd === cell.value.length;
  const cells = [...cell.closest("[data-holder]").querySelectorAll(".cell")];
  if (isAtEnd) goTo(cells[cells.indexOf(cell) + direction]);
  return isAtEnd;
}

function addReplicate(line) {
  goTo(cellAt(line, cellsOf(line).length));
}

function onCellKey(cell, event) {
  if (event.key === "Enter") {
    commit(cell);
    if (event.ctrlKey) addReplicate(lineOf(cell));
    else step(cell, event.shiftKey ? -1 : 1);
  } else if (event.key === "Escape") {
    cell.value = cell.defaultValue;
  } else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
    climb(cell, event.key === "ArrowUp" ? -1 : 1);
  } else if ((event.key === "ArrowLeft" || event.key === "ArrowRight") && !event.shiftKey) {
    return slide(cell, event.key === "ArrowLeft" ? -1 : 1);
  } else {
    return false;
  }
  return true;
}

sheet.addEventListener("keydown", (event) => {
  const field = event.target;
  if (field.matches(".cell") && onCellKey(field, event)) event.preventDefault();
  if (event.key === "Enter" && field.matches("#heading input")) {
    event.preventDefault();
    commit(field);
  }
});

// As in a spreadsheet, what is typed after a click replaces the reading. A second click edits it.
sheet.addEventListener("mousedown", (event) => {
  const cell = event.target;
  if (event.button !== 0 || !cell.matches(".cell") || cell === document.activeElement) return;
  event.preventDefault();
  goTo(cell);
});

sheet.addEventListener("focusout", (event) => {
  const field = event.target;
  // Not now: a field also loses the focus while the page is being brought up to date.
  if (field.matches("input, textarea")) queueMicrotask(() => field.isConnected && commit(field));
});

sheet.addEventListener("paste", (event) => {
  const cell = event.target;
  const block = blockOf(event.clipboardData.getData("text/plain"));
  if (!cell.matches(".cell") || block.flat().length < 2) return;
  event.preventDefault();
  const placed = placeBlock(cell, block);
  if (!placed) return showProblem(cell, words.noRoom);
  for (const [target, text] of placed) {
    target.value = text;
    save(target);
  }
});

sheet.addEventListener("click", (event) => {
  const button = event.target;
  if (button.matches(".more")) addReplicate(lineOf(button));
  if (button.matches("[data-choice]")) {
    const cell = document.getElementById(button.parentNode.dataset.for);
    cell.value = button.dataset.choice;
    showProblem(cell, "");
    save(cell);
    goTo(cell);
  }
});

sheet.addEventListener("change", (event) => event.target.closest("[data-on-change]")?.requestSubmit());

sheet.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[data-sheet-form], #submit, #heading")) return;
  event.preventDefault();
  if (form.matches("#submit")) submitForReview(form);
  else if (form.matches("[data-sheet-form]")) sendForm(form);
});

async function sendForm(form, scanned) {
  // A double click adds its samples once.
  if (form.isSending && !scanned && !form.matches("[data-on-change]")) return;
  form.isSending = true;
  const known = new Set(visible(".grid .cell"));
  await change(form.action, new URLSearchParams(scanned ?? new FormData(form)), form);
  form.isSending = false;
  const added = visible(".grid .cell").filter((cell) => !known.has(cell));
  if (!added.length) return;
  form.closest("details")?.removeAttribute("open");
  goTo(added.find((cell) => !cell.value && !cell.matches("[data-skip]")));
}

async function submitForReview(form) {
  await sendSoon();
  const unsaved = sheet.querySelector(".cell.unsaved, #heading [aria-invalid=true]");
  if (unsaved) return goTo(unsaved);
  form.elements.revision.value = sheet.dataset.revision;
  form.querySelector("button").disabled = true;
  form.submit();
}

// A scanned sample joins the worksheet. If it is there already, its row takes the focus.
document.addEventListener("scan", (event) => {
  const form = sheet.querySelector("form[data-scan]");
  if (!form) return;
  event.preventDefault();
  const row = sheet.querySelector(`[data-sample="${event.detail}"]`);
  if (!row) return sendForm(form, { number: event.detail });
  chooseRow(row.dataset.choose);
  goTo(row.querySelector(".cell:not([data-skip])"));
});

addEventListener("online", sendSoon);
addEventListener("beforeunload", (event) => {
  if (document.activeElement.matches(".cell")) commit(document.activeElement);
  if (hasUnsaved()) event.preventDefault();
});

// A link waits for the reading that the click itself has just sent.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]:not([target], [href^='#'])");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  await sendSoon();
  location.assign(link.href);
});

resume();
