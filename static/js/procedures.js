// An editor posts itself whole as it is filled in. The server's answer is merged into the page,
// so that the focus stays, and so does whatever was typed in the meantime.

const live = document.getElementById("live");
const TYPING_PAUSE_MS = 350;
let turn = Promise.resolve();
let typing;
let pressed = Promise.resolve();
let isUnsaved = live?.hasAttribute("data-unsaved");

function isSame(old, fresh) {
  return old.nodeName === fresh.nodeName && old.id === fresh.id;
}

function merge(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (old.matches("select")) mergeOptions(old, fresh);
  else mergeChildren(old, fresh);
}

function mergeOptions(old, fresh) {
  const offered = (select) => [...select.options].map((each) => each.value + each.text).join();
  if (offered(old) === offered(fresh)) return;
  const stays = [...fresh.options].some((each) => each.value === old.value);
  const chosen = stays ? old.value : fresh.value;
  old.replaceChildren(...fresh.children);
  old.value = chosen;
}

function mergeChildren(old, fresh) {
  const unmatched = [...old.childNodes];
  const wanted = [...fresh.childNodes].map((child) => {
    const at = unmatched.findIndex((each) => isSame(each, child));
    if (at < 0) return child;
    const [kept] = unmatched.splice(at, 1);
    merge(kept, child);
    return kept;
  });
  unmatched.forEach((child) => child.remove());
  // Moving an element takes the focus from it, so the others move around the one that has it.
  const anchor = wanted.find((child) => child.contains(document.activeElement));
  let next = null;
  for (const child of wanted.reverse()) {
    const isInPlace = child.parentNode === old && child.nextSibling === next;
    if (child !== anchor && !isInPlace) old.insertBefore(child, next);
    next = child;
  }
}

async function redraw(action) {
  const body = new URLSearchParams(new FormData(live));
  body.set("action", action);
  const answer = await fetch(location.href, { method: "POST", body });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const fresh = page.getElementById("live");
  if (!fresh) throw new Error(`No editor in the answer (${answer.status})`);
  // A button that moved between being pressed and released would lose its click.
  await pressed;
  mergeChildren(live, fresh);
  if (action.startsWith("add:")) live.querySelector("[data-new] :is(input, select)")?.focus();
  if (action === "try") live.querySelector("[aria-invalid=true]")?.focus();
}

function send(action = "refresh") {
  clearTimeout(typing);
  const failure = document.getElementById("live-failure");
  live.setAttribute("aria-busy", "true");
  const mine = turn.then(() => redraw(action)).then(
    () => (failure.hidden = true),
    () => (failure.hidden = false),
  );
  turn = mine;
  mine.then(() => turn === mine && live.removeAttribute("aria-busy"));
}

if (live) {
  live.addEventListener("pointerdown", (event) => {
    if (!event.target.closest("button, a")) return;
    pressed = new Promise((released) => {
      for (const end of ["pointerup", "pointercancel"]) {
        addEventListener(end, () => setTimeout(released), { once: true });
      }
    });
  });
  live.addEventListener("change", () => send());
  live.addEventListener("input", (event) => {
    isUnsaved ||= !event.target.name.startsWith("trial-");
    if (event.target.name !== "equations") return;
    clearTimeout(typing);
    typing = setTimeout(send, TYPING_PAUSE_MS);
  });
  live.addEventListener("submit", async (event) => {
    const action = event.submitter?.value;
    if (action === "save" && !live.hasAttribute("aria-busy")) {
      isUnsaved = false;
      return;
    }
    event.preventDefault();
    if (action !== "save") return send(action);
    // A row that is being removed must be gone before the page is saved.
    while (live.hasAttribute("aria-busy")) await turn.then(() => new Promise((go) => setTimeout(go)));
    live.requestSubmit(event.submitter);
  });
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
  live.querySelector("[aria-invalid=true]")?.focus();
}
