// What the calculator and the explorer share. A user's text enters a page only as text, never as markup.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);
const BLUE = "#0072b2", RED = "#a3200f", GREY = "#999999";

// Return the number in a field, or null if it is empty. Throw a sentence if it holds anything else.
function typedNumber(field, name) {
  const text = field.value.trim().replace("\u2212", "-");
  const number = Number(text.replace(",", "."));
  let fault = "";
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) {
    fault = `${name}: write ${text} as ${text.replace(",", "")} or as ${text.replace(",", ".")}.`;
  } else if (text && !(/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(number))) {
    fault = `${name}: "${text}" is not a number. Write it like 0.3 or 0,3, without a unit.`;
  }
  field.setAttribute("aria-invalid", fault !== "");
  if (fault) throw new RangeError(fault);
  return text ? number : null;
}

// plotly.js reads tags and entities in its texts.
function plainForPlotly(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function axis(title, more = {}) {
  return { title: { text: plainForPlotly(title), standoff: 10 }, automargin: true, zeroline: false, exponentformat: "power", ...more };
}

function drawPlot(traces, layout) {
  // Only these buttons: one of the others would send the chart to a server.
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "autoScale2d"]];
  const config = { responsive: true, displaylogo: false, modeBarButtons, plotGlPixelRatio: devicePixelRatio };
  const frame = { margin: { l: 50, r: 10, t: 30, b: 45 }, hovermode: "closest", showlegend: false };
  return Plotly.react("plot", traces, { ...frame, ...layout }, config);
}
