// Keeps the page fresh, and sends its forms.
"use strict";

const REFRESH_MS = document.querySelector(".pager") ? 30000 : 5000; // A large fleet costs the agent more to rank.
const TIMEOUT_MS = 30000;
const shownHtml = new Map(parts(document).map((part) => [part.dataset.part, part.outerHTML]));
let revision = revisionOf(document);
let timer;
let latestRefresh = 0; // Counts refreshes, so that one that was overtaken changes nothing.

function parts(page) {
  return [...page.querySelectorAll("[data-part]")];
}

function revisionOf(page) {
  return page.querySelector("[data-revision]")?.dataset.revision;
}

// fetch refuses an address with a password in it, which a bookmark may have.
function address(relative) {
  return new URL(relative, location.origin + location.pathname + location.search);
}

async function load(brief) {
  const url = address("");
  if (brief) url.searchParams.set("brief", "1");
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

// Replaces each part that has changed. A part in which someone has a form open is left alone.
function swap(page) {
  for (const fresh of parts(page)) {
    const name = fresh.dataset.part;
    const old = document.querySelector(`[data-part="${name}"]`);
    if (!old || shownHtml.get(name) === fresh.outerHTML || old.querySelector("details[open] > form")) continue;
    shownHtml.set(name, fresh.outerHTML);
    if (old.querySelector(".chart")) charts.discard(old);
    old.replaceWith(fresh);
    fillName(fresh);
    if (fresh.querySelector(".chart")) charts.show(fresh);
  }
}

async function refresh() {
  clearTimeout(timer);
  const thisRefresh = ++latestRefresh;
  let reached = true;
  try {
    if (!document.hidden) {
      let page = await load(true);
      if (revisionOf(page) !== revision) page = await load(false);
      if (thisRefresh !== latestRefresh) return;
      revision = revisionOf(page);
      swap(page);
    }
  } catch {
    reached = false;
  }
  if (thisRefresh !== latestRefresh) return;
  document.getElementById("unreachable").hidden = reached;
  document.body.classList.toggle("unreachable", !reached);
  timer = setTimeout(refresh, REFRESH_MS);
}

// Keeps the name, if one is given, and gives the one that is kept.
function rememberName(name) {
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
    return document.body.dataset.notSaved;
  }
}

// Shows only the fields that fit the kind of work. The others are not sent.
function offerDetails(form) {
  for (const group of form.querySelectorAll("[data-kinds]")) {
    group.hidden = !group.dataset.kinds.split(" ").includes(form.elements.kind.value);
    group.querySelectorAll("input, select").forEach((field) => (field.disabled = group.hidden));
  }
}

// Ticked boxes of one name become a list in one text.
function fieldsOf(form) {
  const data = new FormData(form);
  return Object.fromEntries([...data.keys()].map((name) => [name, data.getAll(name).filter(Boolean).join(", ")]));
}

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const button = event.submitter;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  const fields = fieldsOf(form);
  button.disabled = true;
  const error = await post(button.dataset.post, fields);
  button.disabled = false;
  const output = form.querySelector("output");
  output.className = error ? "bad" : "good";
  output.textContent = error || button.dataset.done || "";
  if (error) return;
  rememberName(fields.by);
  form.reset();
  fillName(form);
  offerDetails(form);
  form.closest("details")?.removeAttribute("open");
  shownHtml.delete(form.closest("[data-part]")?.dataset.part);
  refresh();
});

function fillName(root) {
  root.querySelectorAll("[name=by]").forEach((field) => (field.value ||= rememberName()));
}

document.addEventListener("change", (event) => event.target.form && offerDetails(event.target.form));
document.addEventListener("toggle", (event) => {
  fillName(event.target);
  event.target.querySelectorAll("form").forEach(offerDetails);
}, true);
document.addEventListener("visibilitychange", refresh);
fillName(document);
timer = setTimeout(refresh, REFRESH_MS);
