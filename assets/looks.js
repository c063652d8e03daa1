// Zooms and hidden curves. They are part of the view, so they outlast a slider's move and travel in the link.
window.atlas ??= {};

atlas.looks = (() => {
  const [ZOOM, HIDE] = ["view.zoom", "view.hide"];
  const MAP_RANGES = { map: ["map_x_range", "map_y_range"], misfit: ["fit.x.range", "fit.y.range"] };
  // These change what a figure's axes or curves stand for.
  const REDRAWN = {
    branch: "bifurcation",
    family: "family",
    "branch.parameter": "branches",
    "branch.number": "branches",
    "tol.kind": "error",
  };
  const earlier = []; // the map's ranges before and after each zoom

  const entries = (key) => atlas.view.textOf(key).split(",").filter(Boolean);
  const without = (key, start) => entries(key).filter((entry) => !entry.startsWith(start));
  const ranges = (figure) => MAP_RANGES[figure].map((key) => atlas.view.accepted[key]);
  const change = (changes) => atlas.view.set(changes, { newEntry: true });
  const setRanges = (figure, texts) =>
    change(Object.fromEntries(MAP_RANGES[figure].map((key, side) => [key, texts[side]])));

  // To a hundredth of the range, so that the link stays short.
  function rounded(ends, log) {
    const width = ends[1] - ends[0];
    return ends.map((value) => {
      const fine = log ? Math.min(width, value) : width;
      const digits = Math.floor(Math.log10(Math.abs(value) || fine)) - Math.floor(Math.log10(fine)) + 3;
      return digits < 1 ? 0 : Number(value.toPrecision(Math.min(digits, 16)));
    });
  }

  const numberText = (value) => String(value).replace("e+", "e");

  return {
    // `axes` holds { name, ends, log } for each axis that the box has changed.
    zoom(figure, axes) {
      const kept = entries(ZOOM).filter((entry) => !axes.some(({ name }) => entry.startsWith(`${figure}:${name}:`)));
      const added = axes.map(({ name, ends, log }) => [figure, name, ...rounded(ends, log).map(numberText)].join(":"));
      change({ [ZOOM]: [...kept, ...added].join(",") });
    },

    // The outer cells reach past their values, which may be the last valid ones.
    zoomMap(figure, cells, axes) {
      const before = ranges(figure);
      const after = ["x", "y"].map((name, side) => {
        const axis = axes.find((each) => each.name === name);
        if (!axis) return before[side];
        const [least, most] = [cells[name][0], cells[name].at(-1)].map(Number);
        const ends = cells.whole[side]
          ? [Math.floor(axis.ends[0]), Math.ceil(axis.ends[1])]
          : rounded(axis.ends, axis.log);
        const [low, high] = [Math.max(ends[0], least), Math.min(ends[1], most)];
        return low < high ? `${numberText(low)},${numberText(high)}` : before[side];
      });
      earlier.push({ before, after });
      setRanges(figure, after);
    },

    zoomOut(figure) {
      if (!MAP_RANGES[figure]) return change({ [ZOOM]: without(ZOOM, `${figure}:`).join(",") });
      const numbers = (texts) => texts.map((text) => text.split(",").map(Number)).join();
      const last = earlier.findLastIndex(({ after }) => numbers(after) === numbers(ranges(figure)));
      setRanges(figure, last < 0 ? ["", ""] : earlier.splice(last)[0].before);
    },

    toggle(figure, tag) {
      const [entry, hidden] = [`${figure}:${tag}`, entries(HIDE)];
      change({
        [HIDE]: (hidden.includes(entry) ? hidden.filter((each) => each !== entry) : [...hidden, entry]).join(","),
      });
    },

    outdatedBy(key) {
      const figure = REDRAWN[key];
      return figure ? Object.fromEntries([ZOOM, HIDE].map((own) => [own, without(own, `${figure}:`).join(",")])) : {};
    },

    showButtons() {
      const zoomed = entries(ZOOM).map((entry) => entry.split(":")[0]);
      zoomed.push(...Object.keys(MAP_RANGES).filter((figure) => ranges(figure).some(Boolean)));
      for (const button of document.querySelectorAll("[data-action=unzoom], [data-action=unpin]")) {
        const { key } = button.dataset;
        const hidden = key ? !atlas.view.accepted[key] : !zoomed.includes(button.closest("figure").dataset.figure);
        if (button.hidden !== hidden) button.hidden = hidden;
      }
    },
  };
})();
