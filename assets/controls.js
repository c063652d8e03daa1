// Keeps each text box, its slider and the page's texts in step. The text is the truth; a slider only mirrors it.
window.atlas ??= {};

atlas.controls = (() => {
  let scales = {};
  // The last value that we saw in, or put into, each control. Anything else is the user's doing.
  const seen = { field: new Map(), slider: new Map() };

  const box = (key) => document.querySelector(`.control[data-key="${CSS.escape(key)}"]`);
  const asText = (value) => (Array.isArray(value) ? value.join(",") : (value ?? ""));

  function textAt(key, position) {
    const { step, log, valid } = scales[key];
    const value = Number((log ? 10 ** (position * step) : position * step).toPrecision(log ? 3 : 12));
    const inside = Math.min(Math.max(value, valid[0]), valid[1]);
    const tiny = inside !== 0 && Math.abs(inside) < 1e-4;
    return (tiny || Math.abs(inside) >= 1e6 ? inside.toExponential() : String(inside)).replace("e+", "e");
  }

  function positionOf(key, text) {
    const { step, log, first, last } = scales[key];
    const place = log ? Math.log10(Math.max(Number(text), 1e-300)) : Number(text);
    return Math.min(Math.max(Math.round(place / step), first), last);
  }

  function put(type, key, value) {
    const known = seen[type];
    if (!known.has(key) || asText(known.get(key)) === asText(value)) return;
    if (Array.isArray(known.get(key))) value = value ? value.split(",") : [];
    known.set(key, value);
    dash_clientside.set_props({ type, key }, { value });
  }

  // Dash's slider has no label of its own, and would announce its position rather than the value.
  function describe(key, text) {
    const thumb = box(key)?.querySelector("[role=slider]");
    thumb?.setAttribute("aria-label", box(key).querySelector("label").textContent);
    thumb?.setAttribute("aria-valuetext", text);
  }

  return {
    box,

    setScales(given) {
      scales = given;
    },

    // Note the values of the controls in these components, which are about to be shown.
    expect(part) {
      for (const each of Array.isArray(part) ? part : []) this.expect(each);
      const { id, value, children } = part?.props ?? {};
      seen[id?.type]?.set(id.key, value);
      if (children) this.expect(children);
    },

    // A typed model's controls may go.
    keepOnly(keys) {
      for (const known of Object.values(seen))
        for (const key of known.keys()) if (!keys.includes(key)) known.delete(key);
    },

    // The edits among the controls' current values, as [key, text, whether a slider made it].
    edits(inputs) {
      const found = [];
      for (const { id, value } of inputs.flat()) {
        const known = seen[id.type];
        const edited = known.has(id.key) && asText(known.get(id.key)) !== asText(value);
        known.set(id.key, value);
        if (edited)
          found.push([id.key, id.type === "slider" ? textAt(id.key, value) : asText(value), id.type === "slider"]);
      }
      return found;
    },

    showText: (key, text) => put("field", key, text),

    showValue(key, text) {
      if (!scales[key]) return;
      // Several positions may round to one text; the thumb then stays where the user has it.
      if (seen.slider.has(key) && textAt(key, seen.slider.get(key)) !== text) put("slider", key, positionOf(key, text));
      describe(key, text);
    },

    describeAll(texts) {
      for (const key in scales) describe(key, texts[key]);
    },

    nextText(key, text) {
      const { first, last } = scales[key];
      const next = positionOf(key, text) + Math.ceil((last - first) / 40);
      return textAt(key, next > last ? first : next);
    },

    // Returns the messages that have no control in sight to stand beside.
    showProblems(problems) {
      for (const control of document.querySelectorAll(".control")) {
        const message = problems[control.dataset.key] ?? "";
        const line = control.querySelector(".problem");
        if ((line.dataset.message ?? "") === message) continue;
        line.dataset.message = message;
        line.replaceChildren(...(control.matches(".editor") ? [message] : atlas.display.withQuotes(message)));
        line.id = `problem-${encodeURIComponent(control.dataset.key)}`;
        const input = control.querySelector("input, select, textarea");
        input.setAttribute("aria-invalid", String(Boolean(message)));
        input.setAttribute("aria-describedby", line.id);
      }
      const inSight = (key) => {
        const place = box(key)?.getBoundingClientRect();
        const folded = box(key)?.closest("details:not([open])");
        return !folded && place?.height > 0 && place.top > 0 && place.bottom < innerHeight;
      };
      return Object.keys(problems)
        .filter((key) => !inSight(key) && !box(key)?.contains(document.activeElement))
        .map((key) => problems[key]);
    },
  };
})();
