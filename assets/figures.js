// Draws the server's figures in the current theme and size, and turns a click on one into parameter values.
window.atlas ??= {};

atlas.figures = (() => {
  const drawn = new Map(); // by element: its figure as text, and the width it was drawn at
  const PRINT = { width: 460, height: 430 };
  let darkColours = {};
  const waiting = new Set();
  let drawing = false;
  let printing = false;

  const config = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: "reset" };
  const bytes = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

  function themed(text) {
    const dark = document.documentElement.dataset.bsTheme === "dark" && !printing;
    return JSON.parse(dark ? text.replace(/#[0-9a-f]{6}/g, (colour) => darkColours[colour] ?? colour) : text);
  }

  // One sentence a cell would be costly to build for every redraw, so each is written when the pointer asks.
  function describeCell(cells, row, column) {
    const index = row * cells.x.length + column;
    const value = new Float32Array(bytes(cells.values).buffer)[index];
    const ordinary = Number.isInteger(value) && value < 1e4 ? String(value) : value.toPrecision(3).replace("e+", "e");
    const note = cells.notes[bytes(cells.kinds)[index]].replace(
      "{}",
      Number.isFinite(value) ? ordinary : "no finite value",
    );
    return `${cells.names[0]} = ${cells.x[column]}, ${cells.names[1]} = ${cells.y[row]}\n${note}`;
  }

  function draw(plot) {
    const state = drawn.get(plot);
    const width = printing ? PRINT.width : plot.clientWidth;
    if (!width || !plot.offsetParent) return;
    state.width = width;
    const wanted = printing ? PRINT.height : parseFloat(getComputedStyle(plot).minHeight);
    const figure = themed(state.text);
    state.meta = figure.layout.meta;
    // A drag zooms, except where it should scroll the page or a click picks a point.
    if (matchMedia("(pointer: coarse)").matches || state.meta.click) figure.layout.dragmode = false;
    atlas.fit(figure, width, wanted);
    Plotly.react(plot, figure.data, figure.layout, config);
  }

  // Where the pointer is, in the first panel's own units; null outside it.
  function located(plot, event) {
    const area = plot.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) return null;
    const shares = [(event.clientX - area.left) / area.width, (area.bottom - event.clientY) / area.height];
    if (shares.some((share) => share < 0 || share > 1)) return null;
    return [plot.layout.xaxis, plot.layout.yaxis].map(({ range, type }, side) => {
      const place = range[0] + shares[side] * (range[1] - range[0]);
      return type === "log" ? 10 ** place : place;
    });
  }

  function cellAt(plot, point) {
    const edges = [plot.data[0].x, plot.data[0].y];
    return point.map((value, side) =>
      Math.max(
        edges[side].findLastIndex((edge, i) => edge <= value && i < edges[side].length - 1),
        0,
      ),
    );
  }

  function listen(plot) {
    const tip = Object.assign(document.createElement("div"), { className: "cell-tip" });
    plot.after(tip);
    plot.addEventListener("pointerleave", () => (tip.textContent = ""));
    plot.addEventListener("pointermove", (event) => {
      const { cells } = drawn.get(plot).meta ?? {};
      const point = cells && located(plot, event);
      tip.textContent = point ? describeCell(cells, ...cellAt(plot, point).reverse()) : "";
      const frame = plot.parentElement.getBoundingClientRect();
      tip.style.left = `${Math.max(Math.min(event.clientX - frame.left + 12, frame.width - tip.offsetWidth - 4), 4)}px`;
      tip.style.top = `${event.clientY - frame.top - tip.offsetHeight - 12}px`;
    });
    plot.addEventListener("pointerdown", (down) => {
      const release = (up) => {
        const { click, cells } = drawn.get(plot).meta ?? {};
        const point = click && down.button === 0 && located(plot, down);
        if (!point || Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > 6) return;
        const texts = cells
          ? cellAt(plot, point).map((index, side) => [cells.x, cells.y][side][index])
          : point.map((value) => String(Number(value.toPrecision(4))));
        atlas.view.set({ [click[0]]: texts[0], [click[1]]: texts[1] }, { newEntry: true });
      };
      // A scroll by touch cancels the pointer, and is no click.
      const done = new AbortController();
      addEventListener("pointerup", (up) => (done.abort(), release(up)), { signal: done.signal });
      addEventListener("pointercancel", () => done.abort(), { signal: done.signal });
    });
    new ResizeObserver(() => {
      if (!printing && plot.clientWidth !== drawn.get(plot).width) requestAnimationFrame(() => draw(plot));
    }).observe(plot);
  }

  // One figure a frame, so that the first is seen while the others are drawn. In a drag, those out of sight wait.
  function drawNext() {
    const inSight = (plot) => {
      const { top, bottom } = plot.getBoundingClientRect();
      return top < innerHeight - 40 && bottom > 0;
    };
    const plot = [...waiting].find(inSight) ?? (atlas.view.dragging ? null : waiting.values().next().value);
    drawing = Boolean(plot);
    if (!plot) return;
    waiting.delete(plot);
    // A hidden tab gets no frames, hence the timer too.
    let called = false;
    const next = () => !called && (called = true) && setTimeout(drawNext);
    requestAnimationFrame(next);
    setTimeout(next, 100);
    draw(plot);
  }

  function redrawAll() {
    for (const [plot, state] of drawn) {
      state.width = null;
      draw(plot);
    }
  }

  function setPrinting(value) {
    printing = value;
    redrawAll();
  }

  addEventListener("themechange", redrawAll);
  addEventListener("scroll", () => atlas.figures.catchUp(), { passive: true });
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));

  return {
    setDarkColours: (colours) => (darkColours = colours),

    show(name, { plot: figure, finding, about }) {
      const frame = document.getElementById(`figure-${name}`);
      const plot = frame.querySelector(".plot");
      frame.querySelector(".finding").textContent = finding;
      frame.classList.toggle("clickable", Boolean(figure.layout.meta.click));
      plot.setAttribute("aria-label", about);
      if (!drawn.has(plot)) {
        drawn.set(plot, {});
        listen(plot);
      }
      const text = JSON.stringify(figure);
      if (text === drawn.get(plot).text && drawn.get(plot).width) return;
      drawn.get(plot).text = text;
      waiting.add(plot);
      this.catchUp();
    },

    catchUp: () => drawing || drawNext(),

    get idle() {
      return waiting.size === 0;
    },
  };
})();
