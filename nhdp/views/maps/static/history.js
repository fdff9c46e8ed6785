// The page's history, in which one act of the user's is one step.
//
// Streamlit makes a step of every write to the address, so Back would land halfway through a change. It also
// writes the whole address from its own copy, which lacks what the maps have put there.
(function () {
  "use strict";

  if (window.nhdpHistory) return;
  const push = history.pushState.bind(history);
  const replace = history.replaceState.bind(history);
  const MAPS_PARAMETERS = ["layer", "period"];
  let hasActed = false;

  function inOrder(address) {
    const url = new URL(address);
    url.searchParams.sort();
    return url.href;
  }

  function set(url, name, value) {
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }

  function write(url) {
    if (inOrder(url) === inOrder(location.href)) return;
    (hasActed ? push : replace)({}, "", url);
    hasActed = false;
  }

  history.pushState = (state, title, address) => {
    const url = new URL(address, location.href);
    const present = new URL(location.href);
    for (const name of url.pathname === present.pathname ? MAPS_PARAMETERS : []) {
      set(url, name, present.searchParams.get(name));
    }
    write(url);
  };

  window.nhdpHistory = {
    /** For the maps' frame, whose events don't reach this page. */
    act() {
      hasActed = true;
    },

    /** Set one of the maps' parameters. It reruns nothing. */
    link(name, value) {
      const url = new URL(location.href);
      set(url, name, value);
      write(url);
    },
  };

  for (const type of ["pointerdown", "click", "keydown"]) addEventListener(type, nhdpHistory.act, true);
  addEventListener("popstate", () => (hasActed = false));
})();
