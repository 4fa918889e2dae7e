// Makes part of the page match fresh HTML in place, so that focus, a half-typed field and a click
// that is under way all survive. Elements marked data-keep belong to the scripts.

export function fill(element, html) {
  const fresh = element.cloneNode(false);
  fresh.innerHTML = html;
  morph(element, fresh);
}

// Fields inside `sent` take the server's values. Elsewhere, what the user changed stays.
export function morph(old, fresh, sent = null) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.hasAttribute("data-keep")) return;
  const isField = old.matches("input, select, textarea");
  const state = isField && stateOf(isEdited(old) && !sent?.contains(old) ? old : fresh);
  if (!isField && old.isEqualNode(fresh) && !old.contains(sent) && !sent?.contains(old)) return;
  copyAttributes(old, fresh);
  morphChildren(old, fresh, sent);
  if (isField && old.value !== state.value) old.value = state.value;
  if (isField) old.checked = state.checked;
}

function stateOf(field) {
  return { value: field.value, checked: field.checked };
}

function isEdited(field) {
  if (field.matches("select")) {
    const usual = [...field.options].find((option) => option.defaultSelected) ?? field.options[0];
    return field.value !== usual?.value;
  }
  return field.type === "checkbox" ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
}

function copyAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

function idOf(node) {
  return node.getAttribute?.("id") ?? "";
}

function morphChildren(old, fresh, sent) {
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    let match = next;
    const fits = (node) => node.nodeName === child.nodeName && idOf(node) === idOf(child);
    // Only an id is proof enough to pass other nodes by.
    while (idOf(child) && match && !fits(match)) match = match.nextSibling;
    if (match && fits(match)) {
      next = removeUntil(next, match).nextSibling;
      morph(match, child, sent);
    } else {
      old.insertBefore(child, next);
    }
  }
  removeUntil(next, null);
}

function removeUntil(node, end) {
  while (node !== end) {
    const following = node.nextSibling;
    node.remove();
    node = following;
  }
  return end;
}
