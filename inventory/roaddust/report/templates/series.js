// Emission and rain through the period, and the average day.
class Charts {
  constructor(section, series) {
    this.series = series;
    makeSwitch(find(".switch", section), series.views.map((view) => `By ${view.name}`), (number) => {
      this.view = series.views[number];
      this.resize();
    });
  }

  resize() {
    this.drawPeriod(this.view);
    if (this.series.average_day) this.drawAverageDay(this.series.average_day);
  }

  drawPeriod({ name, start_ms, step_ms, kg, rain_mm }) {
    // Text without a zone, so that plotly shows UTC wherever the reader is. Each value holds for its step.
    const x = indices(kg.length + 1).map((step) => new Date(start_ms + step * step_ms).toISOString().slice(0, 16));
    const area = (values, color, fillcolor, hovertemplate) => ({
      type: "scatter", mode: "lines", x, y: [...values, values.at(-1)], fill: "tozeroy", fillcolor, hovertemplate,
      line: { color, width: 1, shape: "hv" },
    });
    const hoverformat = name === "hour" ? "%a %e %b %Y, %H:%M" : "%a %e %b %Y";
    const hasRain = this.series.weather !== "none", top = hasRain ? 0.68 : 1;
    const traces = [area(kg, ACCENT, "#c9bbe8", "%{y:,} kg of PM10<extra></extra>")];
    const titles = [this.title(`PM10, kg per ${name}`, top)];
    const layout = { xaxis: { type: "date", hoverformat, title: { text: "UTC", standoff: 4 } }, yaxis: { domain: [0, top] } };
    if (hasRain) {
      const rain = this.series.weather === "synthetic" ? "Synthetic rain" : "Rain";
      traces.push({ ...area(rain_mm, "#0072b2", RAIN, "%{y} mm<extra></extra>"), yaxis: "y2" });
      titles.push(this.title(`${rain}, mm per ${name}`, 1));
      layout.yaxis2 = { ...this.valueAxis(), domain: [0.8, 1], nticks: 3 };
    }
    this.draw(find("#series"), traces, { ...layout, annotations: titles });
  }

  drawAverageDay(kg) {
    const bars = { type: "bar", x: indices(24), y: kg, offset: 0.1, marker: { color: ACCENT } };
    this.draw(find("#average-day"), [{ ...bars, hovertemplate: "%{y:,} kg from %{x}:00<extra></extra>" }], {
      xaxis: { tickvals: [0, 6, 12, 18, 24], range: [0, 24.2], fixedrange: true, title: { text: "Local hour", standoff: 4 } },
      annotations: [this.title("Average day, kg per hour", 1)],
      hovermode: "closest",
    });
  }

  title(text, y) {
    const place = { x: 0, y, xref: "paper", yref: "paper", xanchor: "left", yanchor: "bottom" };
    return { text: `<b>${text}</b>`, showarrow: false, font: { color: INK }, ...place };
  }

  valueAxis() {
    return { rangemode: "nonnegative", fixedrange: true, gridcolor: RULE, zerolinecolor: SOFT, exponentformat: "none", automargin: true };
  }

  draw(box, traces, layout) {
    const size = { width: box.clientWidth, height: box.clientHeight, margin: { l: 40, r: 12, t: 24, b: 52 } };
    const axes = { xaxis: { showgrid: false, ticks: "outside", tickcolor: RULE, ...layout.xaxis }, yaxis: { ...this.valueAxis(), ...layout.yaxis } };
    const look = { font: FONT, showlegend: false, hovermode: "x" };
    Plotly.react(box, traces, { ...size, ...look, ...layout, ...axes }, { displayModeBar: false });
  }
}
