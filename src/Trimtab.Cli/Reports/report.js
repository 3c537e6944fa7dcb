"use strict";
// Draws each figure from the JSON beside it. Charts against time zoom together.
(() => {
  // Okabe and Ito's colours, which stay distinct under colour blindness.
  const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c6d31"];
  const colorOf = series => series.color < 0 ? "#3a4350" : palette[series.color % palette.length];

  // Plotly reads tags and entities in labels.
  const asText = label => label.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  function tracesOf(series, chart) {
    const shown = values => chart.logY ? values.map(value => value > 0 ? value : null) : values;
    const color = colorOf(series);
    const name = asText(series.name);
    const trace = { x: series.x, y: shown(series.y), name, legendgroup: name, showlegend: series.inLegend, mode: "lines" };
    if (series.style === "points")
      return [{ ...trace, mode: "markers", marker: { color, size: series.x.length > 200 ? 4 : 7, opacity: series.x.length > 200 ? 0.5 : 0.85 } }];
    if (series.style === "band") {
      // Plotly would fill across the points that one edge lacks.
      const high = shown(series.high);
      const whole = values => values.filter((_, index) => trace.y[index] !== null && high[index] !== null);
      const edge = { ...trace, x: whole(trace.x), line: { color, width: 0 } };
      return [{ ...edge, y: whole(trace.y), showlegend: false }, { ...edge, y: whole(high), fill: "tonexty", fillcolor: color + "38" }];
    }
    return [{ ...trace, line: { color, width: series.style === "solid" ? 1.6 : 1.2, dash: series.style === "dash" ? "5px,4px" : series.style } }];
  }

  function axisOf(label, log) {
    return {
      title: { text: asText(label), standoff: 6 }, type: log ? "log" : "linear", exponentformat: "e", tickformat: log ? "~g" : "", hoverformat: ".6~g",
      nticks: log ? 4 : 0, automargin: true, zeroline: false, gridcolor: "#e9ecf0", showline: true, linecolor: "#9aa3b0",
    };
  }

  function layoutOf(chart) {
    const xaxis = axisOf(chart.xLabel, chart.logX);
    if (chart.categories.length > 0)
      Object.assign(xaxis, { tickvals: chart.categories.map((_, index) => index), ticktext: chart.categories.map(asText) });
    return {
      xaxis, yaxis: axisOf(chart.yLabel, chart.logY),
      margin: { l: 56, r: 30, t: 30, b: 42 }, modebar: { orientation: "v" }, font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
      showlegend: chart.series.filter(series => series.inLegend).length > 1,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", tracegroupgap: 0 },
      hovermode: chart.linked ? "x" : "closest", hoverlabel: { namelength: -1 },
    };
  }

  const linked = [];
  let following = false;

  async function follow(leader, change) {
    const range = change["xaxis.autorange"] ? { "xaxis.autorange": true }
      : "xaxis.range[0]" in change ? { "xaxis.range": [...leader.layout.xaxis.range] } : null;
    if (following || !range)
      return;
    following = true;
    await Promise.allSettled(linked.filter(plot => plot !== leader).map(plot => Plotly.relayout(plot, structuredClone(range))));
    following = false;
  }

  async function draw(figure) {
    const chart = JSON.parse(figure.querySelector("script").textContent);
    const plot = figure.querySelector(".chart");
    await Plotly.newPlot(plot, chart.series.flatMap(series => tracesOf(series, chart)), layoutOf(chart), {
      responsive: true, displaylogo: false, modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
      toImageButtonOptions: { format: "svg", filename: chart.title.replace(/[^\p{L}\p{N}]+/gu, "-") },
    });
    if (chart.linked) {
      linked.push(plot);
      plot.on("plotly_relayout", change => follow(plot, change));
    }
  }

  (async () => {
    for (const figure of document.querySelectorAll("figure")) {
      await draw(figure);
      await new Promise(resume => setTimeout(resume));
    }
  })();
})();
