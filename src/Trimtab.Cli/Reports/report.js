"use strict";
// Draws each figure from the JSON beside it. Charts against time zoom together.
(() => {
  // Okabe and Ito's colours, which stay distinct under colour blindness, and then more for a robot's bodies.
  const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c6d31",
    "#b2182b", "#7f7f7f", "#a6c900", "#00bfc4", "#f781bf", "#1b3a1b"];
  const neutral = "#3a4350";
  const colorOf = series => series.color < 0 ? neutral : palette[series.color % palette.length];

  // Past this many, markers are smaller and fainter, so that they do not hide each other.
  const mostLargeMarkers = 200;

  // The alpha of a band's fill, as the last two digits of a hex colour.
  const bandAlpha = "38";

  // Plotly reads tags and entities in labels.
  const asText = label => label.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  // A logarithmic axis has no place for a value that is not positive.
  function drawable(values, chart) {
    const raised = values.map(value => chart.floor > 0 && value !== null ? Math.max(value, chart.floor) : value);
    return chart.logY ? raised.map(value => value > 0 ? value : null) : raised;
  }

  function floorOf(chart) {
    const line = { color: neutral, width: 1, dash: "dot" };
    const label = { text: "the arithmetic's own error", textposition: "start", yanchor: "bottom", font: { size: 11 } };
    const isReached = chart.series.some(series => series.y.some(value => value !== null && value <= chart.floor));
    const shape = { type: "line", xref: "paper", x0: 0, x1: 1, y0: chart.floor, y1: chart.floor, line, label };
    return chart.floor > 0 && isReached ? [shape] : [];
  }

  function tracesOf(series, chart) {
    const color = colorOf(series);
    const name = asText(series.name);
    const y = drawable(series.y, chart);
    const trace = { x: series.x, y, name, legendgroup: name, showlegend: series.inLegend, mode: "lines" };
    if (series.style === "points")
      return [markersOf(trace, color)];
    if (series.style === "band")
      return bandOf(trace, drawable(series.high, chart), color);
    return [lineOf(trace, series.style, color)];
  }

  function markersOf(trace, color) {
    const isCrowded = trace.x.length > mostLargeMarkers;
    const marker = isCrowded ? { color, size: 4, opacity: 0.5 } : { color, size: 7, opacity: 0.85 };
    return { ...trace, mode: "markers", marker };
  }

  function bandOf(trace, high, color) {
    // Plotly would fill across the points that one edge lacks.
    const onBothEdges = values => values.filter((_, index) => trace.y[index] !== null && high[index] !== null);
    const edge = { ...trace, x: onBothEdges(trace.x), line: { color, width: 0 } };
    const lower = { ...edge, y: onBothEdges(trace.y), showlegend: false };
    const upper = { ...edge, y: onBothEdges(high), fill: "tonexty", fillcolor: color + bandAlpha };
    return [lower, upper];
  }

  function lineOf(trace, style, color) {
    const width = style === "solid" ? 1.6 : 1.2;
    const dash = style === "dash" ? "5px,4px" : style;
    return { ...trace, line: { color, width, dash } };
  }

  function axisOf(label, log) {
    return {
      title: { text: asText(label), standoff: 6 },
      type: log ? "log" : "linear",
      exponentformat: "e",
      tickformat: log ? "~g" : "",
      hoverformat: ".6~g",
      nticks: log ? 4 : 0,
      automargin: true,
      zeroline: false,
      gridcolor: "#e9ecf0",
      showline: true,
      linecolor: "#9aa3b0",
    };
  }

  function layoutOf(chart) {
    const xaxis = axisOf(chart.xLabel, chart.logX);
    if (chart.categories.length > 0) {
      xaxis.tickvals = chart.categories.map((_, index) => index);
      xaxis.ticktext = chart.categories.map(asText);
    }
    const yaxis = axisOf(chart.yLabel, chart.logY);
    if (chart.yRange.length > 0)
      yaxis.range = chart.yRange;
    return {
      xaxis,
      yaxis,
      shapes: floorOf(chart),
      margin: { l: 56, r: 30, t: 30, b: 42 },
      modebar: { orientation: "v" },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
      showlegend: chart.series.filter(series => series.inLegend).length > 1,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", tracegroupgap: 0 },
      hovermode: chart.linked ? "x" : "closest",
      hoverlabel: { namelength: -1 },
    };
  }

  const linked = [];

  // Set while a zoom is passed on, so that the plots that follow do not pass it back.
  let following = false;

  // The layout that repeats a change of the x range in another plot, or null for any other change.
  function zoomOf(plot, change) {
    if (change["xaxis.autorange"])
      return { "xaxis.autorange": true };
    if ("xaxis.range[0]" in change)
      return { "xaxis.range": [...plot.layout.xaxis.range] };
    return null;
  }

  async function follow(leader, change) {
    const zoom = zoomOf(leader, change);
    if (following || !zoom)
      return;
    following = true;
    const others = linked.filter(plot => plot !== leader);
    await Promise.allSettled(others.map(plot => Plotly.relayout(plot, structuredClone(zoom))));
    following = false;
  }

  async function draw(figure) {
    const chart = JSON.parse(figure.querySelector("script").textContent);
    const plot = figure.querySelector(".chart");
    await Plotly.newPlot(plot, chart.series.flatMap(series => tracesOf(series, chart)), layoutOf(chart), {
      responsive: true,
      displaylogo: false,
      modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
      toImageButtonOptions: { format: "svg", filename: chart.title.replace(/[^\p{L}\p{N}]+/gu, "-") },
    });
    if (chart.linked) {
      linked.push(plot);
      plot.on("plotly_relayout", change => follow(plot, change));
    }
  }

  // A table that scrolled would cut its numbers at the edge. One that is too wide lists each row's cells instead.
  function fitTables() {
    for (const box of document.querySelectorAll(".tables > div")) {
      box.classList.remove("stacked");
      box.classList.toggle("stacked", box.scrollWidth > box.clientWidth);
    }
  }

  fitTables();
  addEventListener("resize", fitTables);

  (async () => {
    for (const figure of document.querySelectorAll("figure")) {
      await draw(figure);

      // Lets the browser paint between charts.
      await new Promise(resume => setTimeout(resume));
    }
  })();
})();
