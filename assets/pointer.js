// The pointer on a figure: a cell's value under it, a click that sets parameters, and a box that zooms.
window.atlas ??= {};

atlas.pointer = (() => {
  const bytes = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const valueOn = ({ type }, place) => (type === "log" ? 10 ** place : place);

  // One sentence a cell would be costly to build for every redraw, so each is written when the pointer asks.
  function describeCell(cells, row, column) {
    const index = row * cells.x.length + column;
    const value = new Float32Array(bytes(cells.values).buffer)[index];
    const ordinary = Number.isInteger(value) && value < 1e4 ? String(value) : value.toPrecision(3).replace("e+", "e");
    const number = Number.isFinite(value) ? ordinary : "no finite value";
    const note = cells.notes[bytes(cells.kinds)[index]].replace("{}", number);
    return `${cells.names[0]} = ${cells.x[column]}, ${cells.names[1]} = ${cells.y[row]}\n${note}`;
  }

  // Where the pointer is, in the first panel's own units; null outside it.
  function located(plot, event) {
    const area = plot.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) return null;
    const shares = [(event.clientX - area.left) / area.width, (area.bottom - event.clientY) / area.height];
    if (shares.some((share) => share < 0 || share > 1)) return null;
    return [plot.layout.xaxis, plot.layout.yaxis].map((axis, side) =>
      valueOn(axis, axis.range[0] + shares[side] * (axis.range[1] - axis.range[0])),
    );
  }

  function cellAt(plot, point) {
    return [plot.data[0].x, plot.data[0].y].map((edges, side) => {
      const below = edges.findLastIndex((edge, i) => edge <= point[side] && i < edges.length - 1);
      return Math.max(below, 0);
    });
  }

  function showCells(plot) {
    const tip = Object.assign(document.createElement("div"), { className: "cell-tip" });
    plot.after(tip);
    plot.addEventListener("pointerleave", () => tip.replaceChildren());
    plot.addEventListener("pointermove", (event) => {
      const { cells } = plot.layout.meta;
      const point = cells && located(plot, event);
      tip.replaceChildren(...(point ? atlas.display.rich(describeCell(cells, ...cellAt(plot, point).reverse())) : []));
      if (!point) return;
      const frame = plot.parentElement.getBoundingClientRect();
      tip.style.left = `${Math.max(Math.min(event.clientX - frame.left + 12, frame.width - tip.offsetWidth - 4), 4)}px`;
      tip.style.top = `${event.clientY - frame.top - tip.offsetHeight - 12}px`;
    });
  }

  function pickPoints(plot) {
    plot.addEventListener("pointerdown", (down) => {
      const { click, cells } = plot.layout.meta;
      const point = click && down.button === 0 && located(plot, down);
      if (!point) return;
      const texts = cells
        ? cellAt(plot, point).map((index, side) => [cells.x, cells.y][side][index])
        : point.map((value) => String(Number(value.toPrecision(4))));
      const done = new AbortController();
      const release = (up) => {
        done.abort();
        // A scroll by touch cancels the pointer, and is no click.
        if (up.type === "pointerup" && Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) <= 6)
          atlas.view.set({ [click[0]]: texts[0], [click[1]]: texts[1] }, { newEntry: true });
      };
      for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal: done.signal });
    });
  }

  function zoomToBoxes(plot) {
    const { figure } = plot.closest("figure").dataset;
    plot.on("plotly_relayout", (changes) => {
      const { panels, ranges, cells } = plot.layout.meta;
      const names = new Set(Object.keys(changes).flatMap((key) => key.match(/^[xy]axis\d*(?=\.range)/) ?? []));
      const axes = [...names].map((name) => {
        const axis = plot.layout[name];
        return {
          name: name[0] === "x" ? "x" : panels[(name.slice(5) || 1) - 1],
          ends: axis.range.map((place) => valueOn(axis, place)).sort((a, b) => a - b),
          log: axis.type === "log",
        };
      });
      if (!axes.length) return;
      if (ranges) atlas.looks.zoomMap(figure, cells, axes);
      else atlas.looks.zoom(figure, axes);
    });
    plot.on("plotly_doubleclick", () => plot.layout.meta.click || atlas.looks.zoomOut(figure));
  }

  return {
    listen(plot) {
      for (const behaviour of [showCells, pickPoints, zoomToBoxes]) behaviour(plot);
    },
  };
})();
