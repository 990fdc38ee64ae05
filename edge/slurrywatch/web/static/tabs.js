// Shows one panel of each .tabbed at a time. Without this script, and on paper, all are shown.
"use strict";

(() => {
  const tabsOf = (tab) => [...tab.parentElement.children];

  function select(chosen) {
    for (const tab of tabsOf(chosen)) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      document.getElementById(tab.getAttribute("aria-controls")).classList.toggle("away", tab !== chosen);
    }
    document.getElementById(chosen.getAttribute("aria-controls")).dispatchEvent(new Event("shown", { bubbles: true }));
  }

  // The address keeps the tab, so that a reload or a bookmark comes back to it.
  function choose(tab) {
    select(tab);
    tab.focus();
    history.replaceState(null, "", `${location.href.split("#")[0]}#${tab.getAttribute("aria-controls")}`);
  }

  // A link to a panel, or to anything in one, opens it.
  function followAddress() {
    const target = document.getElementById(location.hash.slice(1));
    const panel = target?.closest(".panel");
    if (!panel) return;
    select(document.getElementById(panel.getAttribute("aria-labelledby")));
    (target === panel ? panel.parentElement : target).scrollIntoView();
  }

  for (const list of document.querySelectorAll(".tabs")) {
    list.hidden = false;
    select(list.firstElementChild);
    list.addEventListener("click", (event) => event.target !== list && choose(event.target));
    list.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const tabs = tabsOf(event.target);
      if (step) choose(tabs.at((tabs.indexOf(event.target) + step) % tabs.length));
    });
  }
  addEventListener("hashchange", followAddress);
  followAddress();
})();
