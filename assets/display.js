// Words on the page: the verdict, notices, tabs and passing messages. All of it is set as text, never as HTML.
window.atlas ??= {};

atlas.display = (() => {
  const notices = new Map();
  const byId = (id) => document.getElementById(id);
  const blocks = new Map();
  let blocksMade = 0;
  let toastTimer;

  function fill(parent, tag, texts) {
    if (parent.textContent === texts.join("")) return;
    parent.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
  }

  return {
    notice(name, text) {
      if ((notices.get(name) ?? "") === text) return;
      notices.set(name, text);
      const all = [...notices.values()].flatMap((each) => each.split("\n")).filter(Boolean);
      if (byId("notices")) fill(byId("notices"), "p", all);
      else if (text) this.toast(text);
    },

    toast(text) {
      byId("toast").textContent = text;
      clearTimeout(toastTimer);
      toastTimer = setTimeout(() => (byId("toast").textContent = ""), 2500 + 50 * text.length);
    },

    headline({ verdict, tone, warnings, basis }) {
      const answer = byId("verdict").parentElement;
      // The odd parts, such as "t = 1.2", are kept on one line.
      fill(byId("verdict"), "span", verdict.split(/(\S+ = \S+)/));
      answer.dataset.tone = tone;
      fill(byId("warnings"), "li", warnings);
      byId("basis").textContent = byId("report-basis").textContent = basis;
    },

    // Dash's Markdown keeps its old formulas when its text changes, so each new text gets a new component.
    block(name, text) {
      if (blocks.get(name) === text) return;
      blocks.set(name, text);
      const place = byId(`text-${name}`);
      place.style.minHeight = `${place.offsetHeight}px`;
      setTimeout(() => (place.style.minHeight = ""), 400);
      const id = `markdown-${++blocksMade}`;
      const props = { id, children: text, mathjax: text.includes("$") && name !== "report-head" };
      dash_clientside.set_props(`text-${name}`, {
        children: [{ namespace: "dash_core_components", type: "Markdown", props }],
      });
    },

    // While a slider is held the verdict's box may grow but not shrink, so the figures below it do not jump.
    holdHeight(held) {
      const answer = document.querySelector(".answer");
      if (answer) answer.style.minHeight = held ? `${answer.offsetHeight}px` : "";
    },

    tab(key) {
      for (const button of document.querySelectorAll("[role=tab]")) {
        const open = button.dataset.tab === key;
        button.setAttribute("aria-selected", String(open));
        button.tabIndex = open ? 0 : -1;
        byId(`panel-${button.dataset.tab}`).classList.toggle("open", open);
      }
    },

    // Mark the preset that is exactly the current case.
    presets(query) {
      const bare = (text) => {
        const pairs = new URLSearchParams(text);
        for (const key of ["tab", "pin"]) pairs.delete(key);
        pairs.sort();
        return pairs.toString();
      };
      for (const link of document.querySelectorAll(".presets:not(.numbered) a")) {
        link.setAttribute("aria-current", String(bare(link.search) === bare(query)));
      }
    },

    // Wide tables and formulas scroll, and so the keyboard must be able to reach them. They get a shaded edge too.
    makeScrollable() {
      for (const element of document.querySelectorAll('.open .prose :is(table, pre, mjx-container[display="true"])')) {
        if (element.scrollWidth > element.clientWidth + 1) element.tabIndex = 0;
        else element.removeAttribute("tabindex");
      }
    },
  };
})();
