// Lays a figure's panels out for a given size, in whichever grid gives each the most room.
window.atlas ??= {};

atlas.fit = (() => {
  const pen = document.createElement("canvas").getContext("2d");
  const widthOf = (html) => pen.measureText(html.replace(/<[^>]+>/g, "")).width;

  // A label is "symbol, meaning". Its meaning goes where there is no room for it.
  function shortened(label, room) {
    const forms = [label, label.replace(/^largest /, ""), label.replace(/^.* error$/, "error")];
    return forms.find((form) => widthOf(form) <= room) ?? forms.at(-1).split(",")[0];
  }

  function bestColumns(count, width, height, gutter) {
    const room = (columns) => Math.min((width / columns - gutter) / 1.5, height / Math.ceil(count / columns));
    const even = [1, 2, 3].filter((columns) => columns <= count && (count % columns === 0 || count > 4));
    return even.reduce((best, columns) => (room(columns) > room(best) ? columns : best));
  }

  // Changes the layout in place. `font` is { family, size }.
  return (layout, width, height, font) => {
    Object.assign(layout.font, font);
    pen.font = `${font.size}px ${font.family}`;
    const { panels, tickWidth } = layout.meta;
    const em = font.size;
    const left = em * (2.3 + 0.6 * Math.max(tickWidth, 4));
    const margin = { l: left, r: 1.2 * em, t: 0.6 * em, b: 3.1 * em, autoexpand: false };
    const [plotWidth, plotHeight] = [width - margin.l - margin.r, height - margin.t - margin.b];
    const [gutter, gap] = [left + 0.6 * em, em];
    const columns = bestColumns(panels.length, plotWidth + gutter, plotHeight, gutter);
    const rows = Math.ceil(panels.length / columns);
    const across = (plotWidth - gutter * (columns - 1)) / columns;
    const up = (plotHeight - gap * (rows - 1)) / rows;
    for (let index = 0; index < panels.length; index++) {
      const [x, y] = ["xaxis", "yaxis"].map((name) => layout[index ? name + (index + 1) : name]);
      const [start, top] = [(index % columns) * (across + gutter), Math.floor(index / columns) * (up + gap)];
      x.domain = [start / plotWidth, Math.min((start + across) / plotWidth, 1)];
      y.domain = [Math.max(1 - (top + up) / plotHeight, 0), 1 - top / plotHeight];
      x.nticks = Math.max(3, Math.floor(across / (4.2 * em)) + 1);
      y.nticks = Math.max(4, Math.floor(up / (3 * em)) + 1);
      for (const [axis, crowded] of [
        [x, () => x.tickvals?.length * 3.2 * em > across],
        [y, () => y.tickvals?.length * 1.25 * em > up],
      ])
        while (crowded() && axis.tickvals.length > 2)
          for (const part of ["tickvals", "ticktext"]) axis[part] = axis[part].filter((_, i) => i % 2 === 0);
      x.showticklabels = index >= panels.length - columns;
      x.title.text = x.showticklabels ? shortened(x.title.text, across + 2 * em) : "";
      y.title.text = shortened(y.title.text, up + 0.8 * em);
      x.title.font = y.title.font = { size: em };
    }
    Object.assign(layout, { margin, width, height });
  };
})();
