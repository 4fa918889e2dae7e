// Sends what was typed, one request at a time. A reading stays in this browser's storage until
// the server has it, so it outlives a dropped connection, an expired sign-in and a closed tab.
import { markRow, sheet, showFragments } from "./budget.js";
import { addressOf, findCell, showProblem, showState, words } from "./cells.js";
import { morph } from "./morph.js";

const RETRY_MS = 2000;
const STORE = `readings:${sheet.dataset.user}:${sheet.dataset.url}`;
// By the cell's id: its address, the text to save, and the text that the typist saw there.
const waiting = new Map();
let queue = Promise.resolve();
let retry = null;

export function inTurn(task) {
  const result = queue.then(task);
  queue = result.catch(reportError);
  return result;
}

export const hasUnsaved = () => waiting.size > 0;

export function save(cell, was = waiting.get(cell.id)?.was ?? cell.dataset.text) {
  const address = addressOf(cell);
  waiting.set(cell.id, { ...address, text: cell.value, was });
  cell.defaultValue = cell.value;
  cell.classList.add("unsaved");
  if (address.row) markRow(String(address.row));
  remember();
  sendSoon();
}

function remember() {
  try {
    if (waiting.size) localStorage.setItem(STORE, JSON.stringify([...waiting.values()]));
    else localStorage.removeItem(STORE);
  } catch {
    // With storage off, leaving the page still asks first.
  }
  showStatus();
}

export function resume() {
  const lost = [];
  for (const entry of JSON.parse(localStorage.getItem(STORE) ?? "[]")) {
    const cell = findCell(entry);
    if (!cell) lost.push(entry.text);
    else if (cell.dataset.text !== entry.text.trim()) {
      cell.value = entry.text;
      save(cell, entry.was);
    }
  }
  if (lost.length) tell(`${words.orphans} ${lost.join("; ")}`);
  remember();
}

function showStatus() {
  const isTroubled = retry || sheet.querySelector(".cell.unsaved[aria-invalid], #heading [aria-invalid=true]");
  const status = isTroubled ? words.unsaved : waiting.size ? words.saving : words.saved;
  document.getElementById("saving").textContent = status;
}

function showTrouble(kind) {
  for (const notice of sheet.querySelectorAll("[data-trouble]")) notice.hidden = notice.dataset.trouble !== kind;
}

function tell(message) {
  const notice = document.createElement("p");
  notice.className = "notice error";
  notice.dataset.trouble = "told";
  notice.textContent = message;
  document.getElementById("trouble").append(notice);
}

// Null, with the reason on show, unless the server took the request from this same person.
async function post(url, body, whenUnreachable) {
  // Signing in again changes the token, so it is read afresh.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  const options = { method: "POST", body, headers: { "X-CSRFToken": token, "X-Typist": sheet.dataset.user } };
  try {
    const response = await fetch(url, { ...options, signal: AbortSignal.timeout(20000) });
    const text = await response.text();
    const isSignedOut = response.status === 403 || new URL(response.url).searchParams.has("next");
    showTrouble(isSignedOut ? "signed-out" : response.ok || response.status === 409 ? "" : whenUnreachable);
    return !isSignedOut && (response.ok || response.status === 409) ? text : null;
  } catch {
    showTrouble(whenUnreachable);
    return null;
  }
}

export function sendSoon() {
  return inTurn(async () => {
    clearTimeout(retry);
    retry = null;
    while (waiting.size && !retry) await sendOneStage();
    showStatus();
  });
}

async function sendOneStage() {
  const [{ stage }] = waiting.values();
  const batch = new Map([...waiting].filter(([, entry]) => entry.stage === stage));
  const row = sheet.dataset.row;
  const typed = { cells: [...batch.values()], revision: Number(sheet.dataset.revision), row: Number(row) || null };
  const url = document.getElementById(`stage-${stage}`).dataset.cellsUrl;
  const reply = await post(url, JSON.stringify(typed), "offline");
  if (reply === null) {
    retry = setTimeout(sendSoon, RETRY_MS);
    return;
  }
  const answer = JSON.parse(reply);
  for (const [id, entry] of batch) {
    // Typed again meanwhile: the newer text follows, over the one just saved.
    if (waiting.get(id) === entry) waiting.delete(id);
    else if (answer.cells?.[id] && !(id in answer.conflicts)) waiting.get(id).was = answer.cells[id].text;
  }
  if (answer.refused) showRefusal(batch, answer.refused);
  else await showAnswer(batch, answer, row);
  remember();
}

function showRefusal(batch, message) {
  tell(message);
  for (const entry of batch.values()) {
    const cell = findCell(entry);
    if (cell) showProblem(cell, message, [entry.text]);
  }
}

async function showAnswer(batch, answer, row) {
  if (row !== sheet.dataset.row) {
    delete answer.html.summary;
    delete answer.html.budget;
  }
  showFragments(answer.html);
  for (const [id, state] of Object.entries(answer.cells)) {
    const cell = document.getElementById(id);
    if (!cell || waiting.has(id)) continue;
    const isBeingTyped = cell.value !== cell.defaultValue;
    if (batch.has(id)) cell.classList.remove("unsaved");
    if (batch.has(id) && isBeingTyped) cell.dataset.text = state.text;
    else if (!isBeingTyped && !cell.matches(".unsaved")) showState(cell, state);
  }
  if (answer.others_changed) await refresh();
  else sheet.dataset.revision = answer.revision;
  for (const [id, name] of Object.entries(answer.conflicts)) {
    const cell = document.getElementById(id);
    cell.classList.add("unsaved");
    showProblem(cell, words.conflict.replace("{name}", () => name), [batch.get(id).text]);
  }
}

async function refresh() {
  const response = await fetch(`${sheet.dataset.url}?row=${sheet.dataset.row}`).catch(() => null);
  if (response?.ok) showPage(await response.text());
  showTrouble("others");
}

// Any other change to the worksheet. The answer is the whole page; `sent` holds the fields sent.
export function change(url, data, sent) {
  sendSoon();
  return inTurn(async () => {
    if (waiting.size) return false;
    data.set("revision", sheet.dataset.revision);
    data.set("row", sheet.dataset.row);
    const page = await post(url, data, "not-sent");
    return page !== null && showPage(page, sent);
  });
}

function showPage(html, sent = null) {
  const main = new DOMParser().parseFromString(html, "text/html").querySelector("main");
  if (!main.querySelector("#submit")) {
    // No longer a draft.
    location.reload();
    return false;
  }
  const unsettled = [...sheet.querySelectorAll(".cell")]
    .filter((cell) => cell.matches(".unsaved") || cell.value !== cell.defaultValue)
    .map((cell) => ({
      address: addressOf(cell),
      copy: cell.cloneNode(),
      problem: sheet.querySelector(`[data-for="${cell.id}"]`)?.cloneNode(true),
    }));
  const messages = [...main.querySelectorAll(":scope > .notice.error")].map((notice) => notice.textContent);
  morph(sheet, main.querySelector("#sheet"), sent);
  unsettled.forEach(putBack);
  messages.forEach(tell);
  showStatus();
  return messages.length === 0;
}

// The fresh page knows nothing of what is typed here and not yet saved.
function putBack({ address, copy, problem }) {
  const cell = findCell(address);
  if (!cell) return tell(`${words.orphans} ${copy.value}`);
  if (problem && copy.matches(".unsaved")) {
    showProblem(cell, problem.firstChild.textContent, [...problem.children].map((button) => button.dataset.choice));
  } else {
    cell.dataset.text = copy.dataset.text;
  }
  cell.className = copy.className;
  cell.defaultValue = copy.defaultValue;
  if (cell.value !== copy.value) cell.value = copy.value;
}
