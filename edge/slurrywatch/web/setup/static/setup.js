// Sends each change, then redraws the step from the server in place. It holds no text: that is all in the templates.
"use strict";

const SLOW_MS = 400;
const waiting = document.getElementById("waiting");
const bar = waiting.querySelector("progress");
const unreachable = document.getElementById("unreachable");
const unsent = new WeakSet(); // Fields with typing that a redraw must not undo.
let queue = Promise.resolve();
let pending = 0;
let steppedList = null;

function fieldsOf(form) {
  const given = JSON.parse(form.dataset.change);
  for (const [name, value] of new FormData(form)) if (typeof value === "string") given[name] = value;
  for (const field of form.elements) unsent.delete(field);
  return given;
}

async function change(fields) {
  const headers = { "Content-Type": "application/json" };
  const reply = await fetch("/api/change", { method: "POST", headers, body: JSON.stringify(fields) });
  if (!reply.ok) throw new Error(reply.status);
  return (await reply.json()).done;
}

async function upload(fields, file, name) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone || "";
  const language = document.documentElement.lang;
  if (!(await change({ ...fields, action: "offer_file", name, size: String(file.size), zone, language }))) return false;
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest(); // Unlike fetch, it tells how much has been sent.
    request.open("POST", "/api/upload?" + new URLSearchParams({ at: fields.at, pump: fields.pump || "", name }));
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = (event) => showProgress(event.loaded / event.total);
    request.onload = () => resolve(request.response?.done);
    request.onerror = reject;
    request.onloadend = () => showProgress(null);
    request.send(file);
  });
}

function showProgress(share) {
  if (Number.isFinite(share)) bar.value = share;
  else bar.removeAttribute("value");
}

// Changes go one after another, and only the last redraws, so that quick typing is never overtaken.
function enqueue(work, kind = "change") {
  pending += 1;
  document.body.setAttribute("aria-busy", "true");
  queue = queue.then(async () => {
    for (const text of waiting.querySelectorAll("span")) text.hidden = text.dataset.kind !== kind;
    const slow = setTimeout(() => (waiting.hidden = false), SLOW_MS);
    try {
      await work();
      if (pending === 1) await redraw();
      unreachable.hidden = true;
    } catch {
      unreachable.hidden = false;
    }
    clearTimeout(slow);
    waiting.hidden = true;
    showProgress(null);
    pending -= 1;
    if (!pending) document.body.removeAttribute("aria-busy");
  });
}

async function redraw() {
  const reply = await fetch(location.href);
  if (!reply.ok) throw new Error(reply.status);
  const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
  if (pending === 1) patch(document.getElementById("page"), fresh.getElementById("page"));
}

// Makes `old` like `fresh` but keeps its nodes, and so the focus, the caret and what is unfolded.
function patch(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const { value, checked } = fresh;
  for (const { name } of [...old.attributes]) if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const one of fresh.attributes) if (old.getAttribute(one.name) !== one.value) old.setAttribute(one.name, one.value);
  const keyOf = (node) => `${node.nodeName} ${node.getAttribute?.("id") || ""}`;
  const spare = new Map();
  for (const child of old.childNodes) {
    if (!spare.has(keyOf(child))) spare.set(keyOf(child), []);
    spare.get(keyOf(child)).push(child);
  }
  const pairs = [...fresh.childNodes].map((child) => [spare.get(keyOf(child))?.shift(), child]);
  for (const child of [...spare.values()].flat()) child.remove();
  let next = old.firstChild;
  for (const [kept, child] of pairs) {
    while (kept && next && next !== kept && next.nodeType === Node.TEXT_NODE) next = next.nextSibling;
    if (kept && kept === next) next = next.nextSibling;
    else old.insertBefore(kept || child, next);
    if (kept) patch(kept, child);
  }
  if (!old.matches("input, select, textarea") || old.type === "file" || unsent.has(old)) return;
  if (old.type === "radio" || old.type === "checkbox") old.checked = checked;
  else if (old.value !== value) old.value = value;
}

function sendFiles(form, files) {
  const fields = fieldsOf(form);
  enqueue(async () => {
    for (const file of files) if (!(await upload(fields, file, file.name))) break;
  }, "read");
}

function send(form) {
  const fields = fieldsOf(form);
  if (fields.action === "paste") {
    enqueue(async () => {
      if (!(await upload(fields, new Blob([fields.text]), form.dataset.name))) unsent.add(form.elements.text);
    });
  } else if (fields.action === "analyse") {
    enqueue(async () => {
      const ask = async () => showProgress((await (await fetch("/api/progress")).json()).share);
      const asking = setInterval(() => ask().catch(() => {}), 500);
      await change(fields).finally(() => clearInterval(asking));
    }, "analyse");
  } else {
    enqueue(() => change(fields), form.dataset.wait);
  }
}

function leaveList() {
  const list = steppedList;
  steppedList = null;
  if (list && unsent.has(list)) list.dispatchEvent(new Event("change", { bubbles: true }));
}

document.addEventListener("input", ({ target }) => unsent.add(target));
document.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    sendFiles(target.form, [...target.files]);
    target.value = "";
  } else if (target.form?.hasAttribute("data-at-once") && !target.hasAttribute("data-waits")) {
    // A field that waits means nothing until another is filled in.
    if (target !== steppedList) send(target.form);
  }
});
// Keys step through a closed list, and each step is a change. Only the choice that it is left on is an answer.
document.addEventListener("keydown", ({ target, key }) => {
  if (target.matches("select") && key !== "Enter" && key !== "Tab") steppedList = target;
  else leaveList();
});
document.addEventListener("pointerdown", leaveList);
document.addEventListener("focusout", leaveList);
document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!event.target.hasAttribute("data-at-once")) send(event.target);
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='/']");
  if (!link || !pending) return;
  event.preventDefault(); // The answer that was just typed goes first.
  queue.then(() => location.assign(link.href));
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const input = document.querySelector("input[type=file]");
  if (input) sendFiles(input.form, [...event.dataTransfer.files]);
});
// A reload does not count as leaving a field, so what was being typed is sent by the page that comes next.
addEventListener("pagehide", () => {
  const field = document.activeElement;
  if (!unsent.has(field) || !field.form?.hasAttribute("data-at-once")) return;
  sessionStorage.setItem("unsent", JSON.stringify(fieldsOf(field.form)));
});
const left = sessionStorage.getItem("unsent");
sessionStorage.removeItem("unsent");
if (left) enqueue(() => change(JSON.parse(left)));
const first = document.querySelector("form[data-on-arrival]");
if (first) send(first);
