// What stands round a plot: its title, legend, colour bar and finding. As part of the page they wrap, can be reached
// by keyboard, and cost Plotly nothing.
window.atlas ??= {};

atlas.frames = (() => {
  const written = new WeakMap();
  const MARKERS = {
    circle: "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    ring: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    square: "M-3.3-3.3h6.6v6.6h-6.6z",
    diamond: "M0-4.6 4.6 0 0 4.6-4.6 0z",
    "triangle-up": "M0-4 4.4 3.4h-8.8z",
    "triangle-down": "M0 4 4.4-3.4h-8.8z",
    x: "M-4-2.5l1.5-1.5 2.5 2.5 2.5-2.5 1.5 1.5-2.5 2.5 2.5 2.5-1.5 1.5-2.5-2.5-2.5 2.5-1.5-1.5 2.5-2.5z",
    star: "M0-7 1.7-2.3 6.7-2.2 2.7.9 4.1 5.7 0 2.9-4.1 5.7-2.7.9-6.7-2.2-1.7-2.3z",
    bar: "M0-6v12",
  };
  const HATCHES = {
    "/": "M-9 5l8-10M-2 5l8-10",
    x: "M-9 5l8-10M1 5l8-10M-9-5l8 10M1-5l8 10",
    ".": "M-6-2h1.5M-1 2h1.5M4-2h1.5",
  };

  function drawn(tag, attributes, ...children) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const name in attributes) element.setAttribute(name, attributes[name]);
    element.append(...children);
    return element;
  }

  function swatch(key) {
    const paths = [];
    if ("hatch" in key) {
      paths.push({ d: "M-9-5.5h18v11h-18z", fill: key.colour, stroke: "#8884" });
      if (key.hatch) paths.push({ d: HATCHES[key.hatch], stroke: key.hatch_colour });
    }
    if (key.dash) {
      const line = { stroke: key.colour, "stroke-width": key.width, "stroke-dasharray": key.pattern };
      paths.push({ d: "M-13 0h26", opacity: key.opacity, ...line });
    }
    if (key.marker) {
      const open = key.marker.endsWith("-open") || key.marker === "ring";
      const colour = key.marker === "ring" || key.marker === "star" ? "currentColor" : key.colour;
      const d = MARKERS[key.marker.replace("-open", "")];
      paths.push({ d, stroke: colour, fill: open ? "var(--sheet)" : colour, "stroke-width": open ? 1.6 : 1 });
    }
    const half = key.dash ? 13 : "hatch" in key ? 10 : 7;
    const box = { viewBox: `${-half} -7 ${2 * half} 14`, "aria-hidden": true };
    return drawn("svg", box, ...paths.map((path) => drawn("path", path)));
  }

  function entry(key) {
    const element = document.createElement(key.tag ? "button" : "span");
    element.append(swatch(key), atlas.display.made("span", key.label));
    if (!key.tag) return element;
    Object.assign(element, { type: "button", title: key.hidden ? "Show this" : "Hide this" });
    Object.assign(element.dataset, { action: "hide", tag: key.tag });
    element.setAttribute("aria-pressed", String(!key.hidden));
    return element;
  }

  function legend(element, keys) {
    const focused = element.contains(document.activeElement) && document.activeElement.dataset.tag;
    element.replaceChildren(...keys.map(entry));
    [...element.children].find((each) => each.dataset.tag === focused)?.focus();
  }

  function colourBar(element, bar) {
    if (!bar) return element.replaceChildren();
    const ticks = bar.ticks.map(([share, text]) => {
      const tick = atlas.display.made("span", text);
      tick.style.bottom = `${100 * share}%`;
      return tick;
    });
    const strip = document.createElement("div");
    const stops = bar.stops.map(([share, colour]) => `${colour} ${100 * share}%`);
    strip.style.background = `linear-gradient(to top, ${stops})`;
    strip.style.marginRight = `${Math.max(3, ...bar.ticks.map(([, text]) => text.length)) * 0.55 + 0.3}em`;
    strip.append(...ticks);
    element.replaceChildren(strip, atlas.display.made("p", bar.label));
  }

  function part(frame, name) {
    const known = frame.querySelector(`.${name}`);
    return (
      known ??
      frame.querySelector(".canvas").appendChild(Object.assign(document.createElement("div"), { className: name }))
    );
  }

  function write(element, content, how = (own, text) => own.replaceChildren(...atlas.display.rich(text))) {
    const text = JSON.stringify(content);
    if (written.get(element) !== text) how(element, content);
    written.set(element, text);
  }

  return {
    fill(frame, { title, keys, bar, message, finding, about }) {
      write(frame.querySelector("h3"), title);
      write(frame.querySelector(".finding"), finding);
      write(frame.querySelector(".legend"), keys, legend);
      write(part(frame, "colour-bar"), bar, colourBar);
      write(part(frame, "message"), message);
      frame.querySelector(".plot").setAttribute("aria-label", about);
    },

    // While a slider is held, words that grow or shrink do not move a plot.
    hold(held) {
      const parts = [...document.querySelectorAll(".open :is(.chart-head, .legend, figcaption, .prose)")];
      const heights = parts.map((each) => (held ? `${each.getBoundingClientRect().height}px` : ""));
      for (const [index, each] of parts.entries()) each.style.height = heights[index];
      document.querySelector(".views")?.classList.toggle("held", held);
    },
  };
})();
