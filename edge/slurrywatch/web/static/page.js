// Keeps the page fresh, and sends its forms.
"use strict";

const EVERY = document.querySelector(".pager") ? 30000 : 5000; // A large fleet costs the agent more to rank.
const PATIENCE = 30000;
const shown = new Map(parts(document).map((part) => [part.dataset.part, part.outerHTML]));
let edition = editionOf(document);
let timer;
let turn = 0;

function parts(page) {
  return [...page.querySelectorAll("[data-part]")];
}

function editionOf(page) {
  return page.querySelector("[data-edition]")?.dataset.edition;
}

// fetch refuses an address with a password in it, which a bookmark may have.
function address(relative) {
  return new URL(relative, location.origin + location.pathname + location.search);
}

async function load(brief) {
  const url = address("");
  if (brief) url.searchParams.set("brief", "1");
  const response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE) });
  if (!response.ok) throw new Error(response.statusText);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

// A part in which someone has a form open is left alone.
function swap(page) {
  for (const fresh of parts(page)) {
    const name = fresh.dataset.part;
    const old = document.querySelector(`[data-part="${name}"]`);
    if (!old || shown.get(name) === fresh.outerHTML || old.querySelector("details[open] > form")) continue;
    shown.set(name, fresh.outerHTML);
    if (old.querySelector(".chart")) charts.discard(old);
    old.replaceWith(fresh);
    if (fresh.querySelector(".chart")) charts.show(fresh);
  }
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++turn;
  let reached = true;
  try {
    if (!document.hidden) {
      let page = await load(true);
      if (editionOf(page) !== edition) page = await load(false);
      if (mine !== turn) return;
      edition = editionOf(page);
      swap(page);
    }
  } catch {
    reached = false;
  }
  if (mine !== turn) return;
  document.getElementById("unreachable").hidden = reached;
  document.body.classList.toggle("unreachable", !reached);
  timer = setTimeout(refresh, EVERY);
}

function remembered(name) {
  try {
    if (name) localStorage.setItem("name", name);
    return localStorage.getItem("name") ?? "";
  } catch {
    return ""; // Storage is turned off.
  }
}

async function post(url, fields) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fields) };
  try {
    const response = await fetch(address(url), request);
    return response.ok ? "" : (await response.json()).error;
  } catch {
    return "slurrywatch did not answer, so this may not have been saved. Try again.";
  }
}

function offerInstrument(form) {
  const { kind, signal } = form.elements;
  if (signal) signal.disabled = signal.parentElement.hidden = kind.value !== "recalibration";
}

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const button = event.submitter;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  const fields = Object.fromEntries(new FormData(form));
  button.disabled = true;
  const error = await post(button.dataset.post, fields);
  button.disabled = false;
  const output = form.querySelector("output");
  output.className = error ? "bad" : "good";
  output.textContent = error || button.dataset.done || "";
  if (error) return;
  remembered(fields.by);
  [...form.elements].filter((field) => field.name && field.name !== "by").forEach((field) => (field.value = ""));
  if (form.elements.signal) form.elements.signal.selectedIndex = 0;
  offerInstrument(form);
  form.closest("details")?.removeAttribute("open");
  shown.delete(form.closest("[data-part]")?.dataset.part);
  refresh();
});

function fillName(root) {
  root.querySelectorAll("[name=by]").forEach((field) => (field.value ||= remembered()));
}

document.addEventListener("change", (event) => event.target.form && offerInstrument(event.target.form));
document.addEventListener("toggle", (event) => fillName(event.target), true);
document.addEventListener("visibilitychange", refresh);
fillName(document);
timer = setTimeout(refresh, EVERY);
