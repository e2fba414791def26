// The explorer's page. explorer.py packs the cases. A "row" is the position of a case among them.

const PAGE_ROWS = 20, MOST_CHOICES = 30, MOST_SVG_POINTS = 2000;
const COLOURS = [BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255"];
const columns = new Map(), filters = [];
const view = { selection: [], page: 0, sortedBy: "case", direction: 1, picked: 0 };
let study, hasWebGl, plotTimer;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const counted = (number) => number.toLocaleString("en");
const option = (column) => element("option", { value: column.name }, column.heading);
const mainColumns = () => study.main.map((name) => columns.get(name));
const otherColumns = () => [...columns.values()].filter((column) => !study.main.includes(column.name));

// `values` are numbers or texts. An empty cell is NaN among numbers, and "" among texts.
function unpackColumn(column) {
  const isConstant = column.cells.length === 1;
  const whole = (list) => (isConstant ? Array(study.count).fill(list[0]) : list);
  const texts = column.cells.map((cell, row) => column.texts?.[row] ?? cell);
  const values = column.isNumber ? column.cells.map((cell) => (cell === "" ? NaN : Number(cell))) : texts;
  return { ...column, isConstant, cells: whole(column.cells), texts: whole(texts), values: whole(values) };
}

const isEmpty = (value) => value === "" || Number.isNaN(value);

function shown(column, row) {
  const value = column.values[row];
  if (!Number.isFinite(value) || Number.isInteger(value)) return column.texts[row];
  return String(Number(value.toPrecision(5)));
}

// A filter is a function that reads its fields, and returns a test of a row, or null if they are empty.

function rangeFilter(column) {
  const known = column.values.filter(Number.isFinite).sort((a, b) => a - b);
  const fields = [["from", known[0]], ["to", known.at(-1)]].map(([word, end]) => {
    const placeholder = `${word} ${end === undefined ? "" : Number(end.toPrecision(4))}`;
    return element("input", { type: "text", placeholder, ariaLabel: `${column.name} ${word}` });
  });
  filters.push(() => {
    const [low, high] = fields.map((field) => typedNumber(field, column.name));
    if (low === null && high === null) return null;
    return (row) => column.values[row] >= (low ?? -Infinity) && column.values[row] <= (high ?? Infinity);
  });
  return fields;
}

function textFilter(column) {
  const levels = [...new Set(column.values)].sort();
  if (levels.length > MOST_CHOICES || column.name === "message") {
    const field = element("input", { type: "text", placeholder: "contains", ariaLabel: `${column.name} contains` });
    filters.push(() => (field.value ? (row) => column.values[row].toLowerCase().includes(field.value.toLowerCase()) : null));
    return [field];
  }
  const choices = ["(all)", ...levels].map((level) => element("option", {}, level || "(empty)"));
  const list = element("select", { ariaLabel: `${column.name} is` }, ...choices);
  filters.push(() => (list.selectedIndex ? (row) => column.values[row] === levels[list.selectedIndex - 1] : null));
  return [list];
}

function statusFilter() {
  const ticked = [...byId("statuses").querySelectorAll(":checked")].map((box) => box.value);
  return (row) => ticked.includes(columns.get("status").values[row]);
}

function select() {
  let fault = "";
  try {
    const tests = filters.map((filter) => filter()).filter(Boolean);
    view.selection = [...Array(study.count).keys()].filter((row) => tests.every((test) => test(row)));
  } catch (error) {
    fault = error.message;
    view.selection = [];
  }
  byId("count").textContent = fault || `${counted(view.selection.length)} of ${counted(study.count)} cases`;
  byId("count").className = fault ? "warning" : "";
  byId("save").disabled = !view.selection.length;
  sort();
  // The count and the table come first, and a further keystroke may make this plot needless.
  clearTimeout(plotTimer);
  plotTimer = setTimeout(plotCases, 40);
}

// Empty cells come last in both directions, and equal ones stay in the order of the cases.
function sort() {
  const { values } = columns.get(view.sortedBy);
  view.selection.sort((a, b) => {
    const order = (values[a] > values[b]) - (values[a] < values[b]);
    return isEmpty(values[a]) - isEmpty(values[b]) || view.direction * order || a - b;
  });
  view.page = 0;
  listCases();
}

function tableColumns() {
  return byId("all-columns").checked ? [...columns.values()] : mainColumns();
}

function listHeadings() {
  const cells = tableColumns().map((column) => {
    function onclick() {
      view.direction = view.sortedBy === column.name ? -view.direction : 1;
      view.sortedBy = column.name;
      sort();
    }
    return element("th", { scope: "col", className: column.isNumber ? "number" : "" }, element("button", { onclick }, column.heading));
  });
  byId("cases").tHead.replaceChildren(element("tr", {}, ...cells));
}

function listCases() {
  const listed = tableColumns(), start = view.page * PAGE_ROWS, table = byId("cases");
  listed.forEach((column, at) => {
    const order = view.direction > 0 ? "ascending" : "descending";
    table.tHead.rows[0].cells[at].ariaSort = column.name === view.sortedBy ? order : null;
  });
  const lines = view.selection.slice(start, start + PAGE_ROWS).map((row) => {
    const cells = listed.map((column) => {
      const text = shown(column, row);
      const content = column.name === "case" ? element("button", { ariaLabel: `Show case ${text}` }, text) : text;
      return element("td", { className: column.isNumber ? "number" : "" }, content);
    });
    return element("tr", { row, onclick: () => pick(row), ariaCurrent: row === view.picked }, ...cells);
  });
  table.tBodies[0].replaceChildren(...lines);
  const pages = Math.max(1, Math.ceil(view.selection.length / PAGE_ROWS));
  byId("page").textContent = `page ${counted(view.page + 1)} of ${counted(pages)}`;
  byId("previous").disabled = view.page === 0;
  byId("next").disabled = view.page === pages - 1;
}

function turnPage(step) {
  view.page += step;
  listCases();
}

function save() {
  const all = [...columns.values()];
  const lines = view.selection.map((row) => all.map((column) => column.cells[row]).join(",") + "\n");
  const href = URL.createObjectURL(new Blob([study.header, ...lines], { type: "text/csv" }));
  element("a", { href, download: byId("thinned") ? "selection-thinned.csv" : "selection.csv" }).click();
}

// Return the rows in groups of one marker each: by the levels of a text, or on one scale of numbers.
function colourGroups(rows, column) {
  if (!column) return [{ rows, marker: { color: BLUE } }];
  let groups, rest;
  if (column.isNumber) {
    const known = rows.filter((row) => !isEmpty(column.values[row]));
    const colorbar = { title: { text: plainForPlotly(column.heading), side: "right" }, thickness: 12 };
    const marker = { color: Float64Array.from(known, (row) => column.values[row]), colorscale: "Viridis", colorbar };
    groups = [{ rows: known, marker, showlegend: false }];
    rest = { name: "no value", rows: rows.filter((row) => isEmpty(column.values[row])) };
  } else {
    let levels = [...new Set(column.values)];
    if (levels.length > COLOURS.length) levels = [...new Set(rows.map((row) => column.values[row]))].slice(0, COLOURS.length);
    groups = levels.map((level, at) => ({
      name: plainForPlotly(level.slice(0, 40)) || "(empty)",
      rows: rows.filter((row) => column.values[row] === level),
      marker: { color: COLOURS[at] },
    }));
    rest = { name: "all others", rows: rows.filter((row) => !levels.includes(column.values[row])) };
  }
  return [{ ...rest, marker: { color: GREY } }, ...groups].filter((group) => group.rows.length);
}

function plotAxis(letter) {
  const column = columns.get(byId(letter).value), box = byId(`log-${letter}`);
  box.disabled = !column.isNumber;
  const isLog = column.isNumber && box.checked, numberType = isLog ? "log" : "linear";
  return {
    layout: axis(column.heading, { type: column.isNumber ? numberType : "category", uirevision: column.name + isLog }),
    holds: (row) => !isEmpty(column.values[row]) && (!isLog || column.values[row] > 0),
    of: (rows) => {
      const values = rows.map((row) => column.values[row]);
      return column.isNumber ? Float64Array.from(values) : values.map(plainForPlotly);
    },
  };
}

function plotCases() {
  clearTimeout(plotTimer);
  const [x, y] = ["x", "y"].map(plotAxis), colour = columns.get(byId("colour").value);
  const drawn = view.selection.filter((row) => x.holds(row) && y.holds(row));
  const isLarge = study.count > MOST_SVG_POINTS, numbers = columns.get("case").values;
  const points = (rows) => ({
    type: hasWebGl ? "scattergl" : "scatter",
    mode: "markers",
    x: x.of(rows),
    y: y.of(rows),
    customdata: rows.map((row) => numbers[row]),
    hovertemplate: "case %{customdata}<br>%{x}, %{y}<extra></extra>",
  });
  const traces = colourGroups(drawn, colour).map(({ rows, marker, ...more }) => {
    return { ...points(rows), marker: { size: isLarge ? 4 : 8, ...marker }, ...more };
  });
  const ring = { size: 16, color: "rgba(0, 0, 0, 0)", line: { width: 2, color: RED } };
  traces.push({ ...points(drawn.filter((row) => row === view.picked)), marker: ring, showlegend: false });
  const lost = view.selection.length - drawn.length;
  byId("undrawn").textContent = lost ? `Not drawn: ${counted(lost)} of the selected cases. A value is empty, or not positive on a log axis.` : "";
  const legend = { orientation: "h", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
  return drawPlot(traces, { xaxis: x.layout, yaxis: y.layout, showlegend: Boolean(colour), legend });
}

function pick(row) {
  showCase(row);
  for (const line of byId("cases").tBodies[0].rows) line.ariaCurrent = line.row === row;
  plotCases();
  byId("case-title").scrollIntoView({ block: "nearest" });
}

function showCase(row) {
  view.picked = row;
  const text = (name) => columns.get(name).texts[row], [number, caption] = study.beams[row];
  const sketch = study.sketches[number];
  byId("case-title").textContent = `Case ${text("case")}: ${text("status")}`;
  byId("message").textContent = text("message");
  byId("message").className = text("status") === "ok" ? "" : "warning";
  for (const [id, listed] of [["values", mainColumns()], ["other-values", otherColumns()]]) {
    const wanted = listed.filter((column) => !["case", "status", "message"].includes(column.name));
    byId(id).replaceChildren(...wanted.map((column) => {
      return element("tr", {}, element("th", { scope: "row" }, column.heading), element("td", {}, shown(column, row)));
    }));
  }
  byId("figure").hidden = !sketch;
  if (!sketch) return;
  byId("words").textContent = caption;
  byId("sketch").setAttribute("viewBox", sketch.box);
  byId("sketch").replaceChildren(...sketch.parts.map((at) => {
    const [tag, style, words, ...attributes] = study.parts[at];
    const part = document.createElementNS(byId("sketch").namespaceURI, tag);
    for (const [name, value] of [["class", style], ...attributes]) part.setAttribute(name, value);
    part.textContent = words;
    return part;
  }));
}

function addFilters() {
  filters.push(statusFilter);
  for (const [id, listed] of [["filters", mainColumns()], ["more-filters", otherColumns()]]) {
    for (const column of listed.filter((each) => !each.isConstant && each.name !== "status")) {
      const fields = column.isNumber ? rangeFilter(column) : textFilter(column);
      const place = column.name === "case" ? "more-filters" : id;
      byId(place).append(element("div", { className: "filter" }, element("span", {}, column.heading), ...fields));
    }
  }
  for (const id of ["statuses", "filters", "more-filters"]) byId(id).oninput = select;
}

function clearFilters() {
  for (const field of document.querySelectorAll(".filter input")) field.value = "";
  for (const list of document.querySelectorAll(".filter select")) list.selectedIndex = 0;
  for (const box of byId("statuses").querySelectorAll("input")) box.checked = true;
  select();
}

function addAxes() {
  const offered = [...mainColumns(), ...otherColumns().filter((column) => !column.isConstant)];
  const levels = (name) => (columns.get(name).isNumber ? new Set(columns.get(name).values).size : 0);
  const [first, second] = [...study.inputs].sort((a, b) => levels(b) - levels(a));
  const chosen = { x: first ?? "case", y: study.results[0] ?? "case", colour: second ?? "" };
  for (const [id, name] of Object.entries(chosen)) {
    byId(id).append(...offered.map(option));
    byId(id).value = name;
  }
  for (const id of ["x", "y", "colour", "log-x", "log-y"]) byId(id).onchange = plotCases;
}

async function start() {
  const binary = atob(DATA), bytes = new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
  study = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  for (const column of study.columns) columns.set(column.name, unpackColumn(column));
  hasWebGl = study.count > MOST_SVG_POINTS && document.createElement("canvas").getContext("webgl") !== null;
  addFilters();
  addAxes();
  listHeadings();
  showCase(0);
  select();
  await plotCases();
  byId("plot").on("plotly_click", (event) => pick(columns.get("case").values.indexOf(event.points[0].customdata)));
  byId("save").onclick = save;
  byId("reset").onclick = clearFilters;
  byId("previous").onclick = () => turnPage(-1);
  byId("next").onclick = () => turnPage(1);
  byId("all-columns").onchange = () => {
    listHeadings();
    listCases();
  };
}

start().catch((error) => {
  byId("count").textContent = `This page cannot be shown; try a newer browser. ${error}`;
  throw error;
});
