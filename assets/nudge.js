// Moves the lines of a drawn plot to new data, on the axes that it has. That takes a tenth of Plotly's time, so it
// serves each step of a drag, and Plotly draws the figure whole at the next pause. It relies on the markup of the
// vendored Plotly.
window.atlas ??= {};

atlas.nudge = (() => {
  const SLACK = 0.045; // of an axis's length. The server leaves a margin of 0.05, so a reference stays inside.
  const FAR = 1e5; // pixels
  const isLabels = (trace) => trace.mode === "text";
  const lookOf = (trace) => (trace.type === "scatter" ? { ...trace, x: 0, y: 0, hovertemplate: 0 } : trace);
  const hasMarkers = (trace) => trace.mode?.includes("markers");

  // All that must be as it was.
  function shapeOf({ data, layout }) {
    const axes = Object.keys(layout).filter((name) => name.includes("axis"));
    const traces = data.filter((trace) => !isLabels(trace));
    return JSON.stringify([
      traces.map((trace) => [lookOf(trace), hasMarkers(trace) && trace.y.map((y) => y === null)]),
      axes.map((name) => [layout[name].title.text, layout[name].type]),
      layout.paper_bgcolor,
    ]);
  }

  function staysOnItsAxes(plot, layout) {
    return Object.keys(layout).every((name) => {
      if (!name.includes("axis")) return true;
      const [[low, high], wanted] = [plot.layout[name].range, layout[name].range];
      return Math.max(Math.abs(wanted[0] - low), Math.abs(wanted[1] - high)) <= SLACK * (high - low);
    });
  }

  function pixels(plot, trace) {
    const [x, y] = [trace.xaxis, trace.yaxis].map((id) => plot._fullLayout[`${id[0]}axis${id.slice(1)}`]);
    const near = (place) => Math.min(Math.max(place, -FAR), FAR);
    return trace.x.map((across, i) =>
      across === null || trace.y[i] === null ? null : [near(x.c2p(across)), near(y.c2p(trace.y[i]))],
    );
  }

  const path = (points) => points.map((point, i) => (point ? `${points[i - 1] ? "L" : "M"}${point}` : "")).join("");

  // The changes to make, or null if the markup has no place for one of them.
  function movesFor(group, trace, points) {
    const lines = [...group.querySelectorAll(trace.fill ? ".js-fill" : ".js-line")];
    const markers = [...group.querySelectorAll(".point")];
    const present = points.filter(Boolean);
    if (trace.mode !== "markers" && !lines.length && present.length > 1) return null;
    if (hasMarkers(trace) && markers.length !== present.length) return null;
    return [
      ...lines.map((line, i) => [line, "d", i ? "" : path(points)]),
      ...markers.map((marker, i) => [marker, "transform", `translate(${present[i]})`]),
    ];
  }

  function labelMoves(plot, group, trace) {
    const [before, words] = [group.__data__[0].trace, [...group.querySelectorAll("text")]];
    const same = trace && `${trace.text}${trace.textposition}` === `${before.text}${before.textposition}`;
    if (!same || words.length !== trace.x.length) return [[group, "visibility", "hidden"]];
    const points = pixels(plot, trace);
    return [
      [group, "visibility", "visible"],
      ...words.flatMap((word, i) => ["x", "y"].map((name, side) => [word, name, points[i][side]])),
    ];
  }

  return {
    shapeOf,

    // Whether it could be done. `shape` is that of the figure which Plotly last drew.
    to(plot, shape, figure) {
      if (shape !== shapeOf(figure) || !staysOnItsAxes(plot, figure.layout)) return false;
      const old = plot.data.filter((trace) => !isLabels(trace));
      const fresh = figure.data.filter((trace) => !isLabels(trace));
      const groups = [...plot.querySelectorAll(".scatterlayer .trace")];
      const traceOf = (group) => plot.data[group.__data__[0].trace.index];
      const moves = fresh.map((trace, index) => {
        if (trace.type !== "scatter") return [];
        const group = groups.find((each) => traceOf(each) === old[index]);
        return group ? movesFor(group, trace, pixels(plot, trace)) : trace.x.length ? null : [];
      });
      if (moves.includes(null)) return false;
      for (const group of groups.filter((each) => isLabels(traceOf(each)))) {
        const labels = figure.data.find((trace) => isLabels(trace) && trace.yaxis === traceOf(group).yaxis);
        moves.push(labelMoves(plot, group, labels));
      }
      for (const [element, name, value] of moves.flat()) element.setAttribute(name, value);
      return true;
    },

    undo(plot) {
      for (const group of plot.querySelectorAll(".trace[visibility]")) group.removeAttribute("visibility");
    },
  };
})();
