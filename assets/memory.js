// Each page's last view, kept for this browser tab, so that the menu leads back to it.
window.atlas ??= {};

atlas.memory = (() => {
  function recalled(path) {
    try {
      return JSON.parse(sessionStorage.getItem(`view ${path}`));
    } catch {
      return null;
    }
  }

  // Before a click of any kind, and before the link's own menu opens.
  function pointLink({ target }) {
    const link = target.closest?.(".masthead nav a, .card-link:not(.example)");
    const kept = link && recalled(link.pathname);
    if (kept) link.search = kept.query;
  }
  for (const type of ["pointerdown", "focusin", "click"]) addEventListener(type, pointLink, true);

  return {
    keep(path, query, refused) {
      try {
        sessionStorage.setItem(`view ${path}`, JSON.stringify({ query, refused }));
      } catch {
        // Storage may be forbidden or full; Back still leads to the view.
      }
    },

    // The text that no link can hold, if this is the view that it was typed into.
    refused(path, query) {
      const kept = recalled(path);
      return kept?.query === query ? kept.refused : null;
    },
  };
})();
