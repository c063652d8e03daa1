// Lays a figure out for a given size. Plotly wraps no text and keeps no room for a footnote, so we do both.
window.atlas ??= {};

atlas.fit = (() => {
  const pen = document.createElement("canvas").getContext("2d");
  const EDGE = 10;
  const LEGEND_ROW = 18;

  function widthOf(html, font) {
    pen.font = font;
    return pen.measureText(html.replace(/<[^>]+>/g, "")).width;
  }

  // A legend that wraps gives every entry the width of the longest. One legend for each row packs them.
  function legendRows(data, width, family) {
    let [rows, used] = [0, Infinity];
    for (const trace of data.filter((each) => each.showlegend)) {
      const own = widthOf(trace.name, `11px ${family}`) + 47;
      [rows, used] = used + own > width - 12 ? [rows + 1, own] : [rows, used + own];
      trace.legend = rows > 1 ? `legend${rows}` : "legend";
    }
    return rows;
  }

  function wrap(html, width, font) {
    const lines = [];
    // "a = 1" is never split.
    for (const word of html.split(/(?<!=) (?!=)/)) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && widthOf(longer, font) <= width) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines;
  }

  function placePanels(layout, plotWidth, plotHeight, gutter, family) {
    const { rows, columns } = layout.meta;
    const gap = 16;
    const width = (plotWidth - gutter * (columns - 1)) / columns;
    const height = (plotHeight - gap * (rows - 1)) / rows;
    for (let index = 0; index < rows * columns; index++) {
      const [x, y] = ["xaxis", "yaxis"].map((name) => layout[index ? name + (index + 1) : name]);
      if (!x) continue;
      const left = (index % columns) * (width + gutter);
      const top = Math.floor(index / columns) * (height + gap);
      x.domain = [left / plotWidth, Math.min((left + width) / plotWidth, 1)];
      y.domain = [Math.max(1 - (top + height) / plotHeight, 0), 1 - top / plotHeight];
      x.nticks = Math.max(3, Math.floor(width / 60) + 1);
      y.nticks = Math.max(4, Math.floor(height / 36) + 1);
      if (x.tickvals?.length * 40 > width)
        for (const part of ["tickvals", "ticktext"]) x[part] = x[part].filter((_, i) => i % 2 === 0);
      x.title.text = wrap(x.title.text, width + 40, `12px ${family}`)[0].replace(/,$/, "");
      y.title.text = wrap(y.title.text, height + 8, `12px ${family}`).join("<br>");
      x.title.font = y.title.font = { size: 12 };
    }
  }

  // Changes the figure in place. It grows taller than asked where its words would leave the plot too little room.
  return ({ data, layout }, width, height) => {
    const family = (layout.font.family = getComputedStyle(document.body).fontFamily);
    const [footnote, message] = layout.annotations;
    const title = wrap(layout.title.text, width - 2 * EDGE - 8, `600 14px ${family}`);
    const small = wrap(footnote.text, width - 2 * EDGE - 8, `11px ${family}`);
    const titleHeight = EDGE + 18.2 * title.length;
    const right = layout.meta.cells ? 40 + 7 * layout.meta.barWidth : 18;
    const rows = legendRows(data, width - right, family);
    const margin = {
      r: right,
      t: titleHeight + rows * LEGEND_ROW + 16,
      b: 44 + 14.3 * small.length + EDGE,
      autoexpand: false,
    };
    height = Math.max(height, margin.t + margin.b + Math.max(190, 105 * layout.meta.rows));

    const panelHeight = (height - margin.t - margin.b) / layout.meta.rows - 12;
    const labels = Object.keys(layout).filter((key) => key.startsWith("yaxis"));
    const labelLines = Math.max(
      ...labels.map((key) => wrap(layout[key].title.text, panelHeight, `12px ${family}`).length),
    );
    margin.l = 20 + 16 * labelLines + 7.4 * layout.meta.tickWidth;
    const plotWidth = width - margin.l - margin.r;
    placePanels(layout, plotWidth, height - margin.t - margin.b, margin.l + 6, family);

    const corner = { xanchor: "left", yanchor: "top", xref: "container", yref: "container" };
    // Plotly anchors a title of several lines by the baseline of its first.
    const titleTop = title.length > 1 ? EDGE + 10 : EDGE;
    Object.assign(layout.title, corner, { text: title.join("<br>"), x: EDGE / width, y: 1 - titleTop / height });
    // In the plot's own units: only a legend placed that way may reach into the left margin.
    const legend = {
      ...layout.legend,
      xanchor: "left",
      yanchor: "top",
      x: (4 - margin.l) / plotWidth,
      font: { size: 11 },
    };
    for (let row = 0; row < rows; row++) {
      const above = margin.t - (titleHeight - 3 + row * LEGEND_ROW);
      layout[row ? `legend${row + 1}` : "legend"] = { ...legend, y: 1 + above / (height - margin.t - margin.b) };
    }
    Object.assign(footnote, { text: small.join("<br>"), align: "left", xanchor: "left", yanchor: "top" });
    Object.assign(footnote, { xshift: EDGE - margin.l - 2, yshift: -42 });
    if (message) message.text = wrap(message.text, plotWidth - 30, `12px ${family}`).join("<br>");
    Object.assign(layout, { margin, width, height });
  };
})();
