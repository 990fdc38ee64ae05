// Draws each .chart from the JSON inside it.
"use strict";

const charts = (() => {
  const AT_ONCE = 100; // In a report on very many pumps, the rest wait until they are scrolled to.
  const PAPER = { full: 690, half: 333, height: 190, mainHeight: 230, briefHeight: 120 }; // As in style.css.
  const OPTIONS = { displayModeBar: false, doubleClick: "reset" };
  let printing = false;

  function size(element) {
    if (!printing) return { width: element.clientWidth, height: element.clientHeight };
    const height = element.closest(".main") ? PAPER.mainHeight : element.closest(".brief") ? PAPER.briefHeight : PAPER.height;
    return { width: element.closest(".half") ? PAPER.half : PAPER.full, height };
  }

  // plotly.js knows neither CSS variables nor color-mix.
  function withColours(spec, style) {
    const channels = (hex) => hex.match(/\w\w/g).map((pair) => parseInt(pair, 16));
    return spec
      .replace(/var\((--[\w-]+)\)/g, (_, name) => style.getPropertyValue(name).trim())
      .replace(/color-mix\(in srgb, #(\w{6}) (\d+)%, transparent\)/g, (_, hex, pct) => `rgba(${channels(hex)},${pct / 100})`);
  }

  function draw(element) {
    if (!element.isConnected || element.closest(printing ? "details" : "details:not([open])")) return;
    const wanted = size(element);
    if (!wanted.width) return; // Its tab is closed.
    const style = getComputedStyle(element);
    const look = [wanted.width, wanted.height, style.color].join();
    if (element.look === look) return;
    element.look = look;
    element.spec ??= element.querySelector("script").textContent;
    const { data, layout, config } = JSON.parse(withColours(element.spec, style));
    const font = { family: style.fontFamily, size: printing ? 10 : 12, color: style.getPropertyValue("--grey").trim() };
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // A finger must scroll the page.
    const margin = { l: 48, r: 12, t: 6, b: 36 };
    Plotly.newPlot(element, data, { ...layout, ...wanted, font, dragmode, margin, showlegend: false }, { ...OPTIONS, ...config });
  }

  const nearby = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && draw(entry.target)),
    { rootMargin: "600px" },
  );
  const all = (root = document) => [...root.querySelectorAll(".chart")];

  async function show(root) {
    all(root).forEach((element) => nearby.observe(element));
    for (const element of all(root).filter((chart) => !chart.closest(".away")).slice(0, AT_ONCE)) {
      const before = element.look;
      draw(element);
      if (element.look !== before) await new Promise((resume) => setTimeout(resume));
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
  addEventListener("toggle", (event) => show(event.target), true);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refit);
  addEventListener("beforeprint", () => {
    printing = true;
    document.documentElement.classList.add("printing"); // Paper is white, whatever the screen is.
    all().forEach(draw);
  });
  addEventListener("afterprint", () => {
    printing = false;
    document.documentElement.classList.remove("printing");
    refit();
  });
  show(document);
  return { show, discard };
})();
