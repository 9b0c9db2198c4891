// Keeps an answer in step with its form. The server makes every answer: this
// posts the form as it stands and copies the reply's [data-follow] parts in.
"use strict";

const form = document.querySelector("form[data-live]");
const typingPause = 300; // milliseconds
let timer, request;

// patch makes a node like another in place, which keeps focus and lets gauges glide.
function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const { value, checked } = fresh;
  if (old.matches(".fold")) fresh.open = old.open;
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const [was, is] = [[...old.childNodes], [...fresh.childNodes]];
  was.slice(is.length).forEach((node) => node.remove());
  is.forEach((node, i) => (i < was.length ? patch(was[i], node) : old.append(node)));
  if (old.type === "checkbox") old.checked = checked;
  else if (old.matches("select, input[data-settled], input:not(:focus)")) old.value = value;
}

async function refresh() {
  const { signal } = (request = new AbortController());
  try {
    // A field named "action" hides the form's property of that name.
    const reply = await fetch(form.getAttribute("action"), { method: "POST", body: new URLSearchParams(new FormData(form)), signal });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    if (signal.aborted) return;
    for (const part of document.querySelectorAll("[data-follow]")) patch(part, page.getElementById(part.id));
    document.title = page.title;
    if (form.dataset.live === "url") history.replaceState(null, "", reply.url);
    document.body.dataset.answer = "current";
  } catch {
    // The old answer must not pass for the new question's.
    if (!signal.aborted) document.body.dataset.answer = "stale";
  }
}

function schedule(pause) {
  clearTimeout(timer);
  request?.abort();
  document.body.dataset.answer = "coming";
  timer = setTimeout(refresh, pause);
}

if (form) {
  document.body.dataset.answer = "current";
  // A field marked data-settled is read once it is pasted into or left, since half a key is no key.
  form.addEventListener("input", ({ target, inputType }) => {
    if (target.matches("select, [type=checkbox]") || inputType === "insertFromPaste") schedule(0);
    else if (target.matches("[data-settled]")) request?.abort(), clearTimeout(timer);
    else schedule(typingPause);
  });
  form.addEventListener("change", ({ target }) => target.matches("[data-settled]") && schedule(0));
  form.addEventListener("submit", (event) => {
    if (event.submitter?.name) return; // a download, or a signing request
    event.preventDefault();
    schedule(0);
  });
}

for (const button of document.querySelectorAll("[data-copy-link]")) {
  const label = button.textContent;
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    button.textContent = await navigator.clipboard.writeText(location.href).then(() => "Copied", () => "Copy it from the address bar");
    setTimeout(() => (button.textContent = label), 2000);
  });
}
