// Each result remembers the view that it was computed for, and fades once that is no longer the view on the controls.
window.atlas ??= {};

atlas.freshness = (() => {
  const GRACE = 600; // ms, so that a quick update does not flicker
  const shown = new Map(); // by element: { view, outdatedSince }
  let timer;

  function update() {
    clearTimeout(timer);
    const now = performance.now();
    let waiting = false;
    for (const [element, state] of shown) {
      const outdated = atlas.view.isEditing || state.view !== atlas.view.asSeenBy(element.dataset.channel);
      state.outdatedSince = outdated ? (state.outdatedSince ?? now) : null;
      const stale = outdated && now - state.outdatedSince >= GRACE;
      if (stale !== element.classList.contains("stale")) element.classList.toggle("stale", stale);
      waiting ||= outdated && !stale;
    }
    if (waiting) timer = setTimeout(update, 100);
  }

  return {
    update,

    // Even a result that has been overtaken shows that the figures are keeping up.
    delivered(part, query) {
      const element = part.closest("[data-channel]");
      if (element) shown.set(element, { view: atlas.view.asSeenBy(element.dataset.channel, query) });
    },
  };
})();
