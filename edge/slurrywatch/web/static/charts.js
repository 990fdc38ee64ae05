// Draws each .chart from the JSON inside it.
"use strict";

const charts = (() => {
  const AT_ONCE = 100; // In a report on very many pumps, the rest wait until they are scrolled to.
  const PAPER = { full: 690, half: 333, height: 190, mainHeight: 230 }; // As in style.css.
  const OPTIONS = { displayModeBar: false, doubleClick: "reset" };
  let printing = false;

  function size(element) {
    if (!printing) return { width: element.clientWidth, height: element.clientHeight };
    const height = element.closest(".main") ? PAPER.mainHeight : PAPER.height;
    return { width: element.closest(".half") ? PAPER.half : PAPER.full, height };
  }

  function draw(element) {
    if (!element.isConnected) return;
    const wanted = size(element);
    if (!wanted.width) return; // Its tab or fold is closed.
    if (element.layout?.width === wanted.width && element.layout?.height === wanted.height) return;
    element.spec ??= element.querySelector("script").textContent;
    const { data, layout } = JSON.parse(element.spec);
    const font = { family: getComputedStyle(element).fontFamily, size: printing ? 10 : 12, color: "#5d6679" };
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // A finger must scroll the page.
    const margin = { l: 48, r: 12, t: 6, b: 36 };
    Plotly.newPlot(element, data, { ...layout, ...wanted, font, dragmode, margin, showlegend: false }, OPTIONS);
  }

  const nearby = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && draw(entry.target)),
    { rootMargin: "600px" },
  );
  const all = (root = document) => [...root.querySelectorAll(".chart")];

  async function show(root) {
    all(root).forEach((element) => nearby.observe(element));
    for (const element of all(root).slice(0, AT_ONCE)) {
      draw(element);
      await new Promise((resume) => setTimeout(resume));
    }
  }

  function discard(root) {
    for (const element of all(root)) {
      nearby.unobserve(element);
      Plotly.purge(element);
    }
  }

  let resizing;
  function refit() {
    clearTimeout(resizing);
    resizing = setTimeout(() => all().filter((element) => element.spec).forEach(draw), 150);
  }

  addEventListener("resize", refit);
  addEventListener("shown", (event) => show(event.target));
  addEventListener("beforeprint", () => {
    printing = true;
    all().forEach(draw);
  });
  addEventListener("afterprint", () => {
    printing = false;
    refit();
  });
  show(document);
  return { show, discard };
})();
