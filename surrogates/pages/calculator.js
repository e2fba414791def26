// The calculator's page: it reads the fields, shows the result and draws the curve.

const FIELDS = new Map([...document.querySelectorAll("input")].map((field) => [field.name, field]));
const CURVE_POINTS = 80;
let addressFault = "";

function readFields() {
  const values = new Map(), faults = [];
  for (const [name, field] of FIELDS) {
    try {
      const value = "text" in field.dataset ? field.value.trim() || null : typedNumber(field, name);
      if (value !== null) values.set(name, value);
      else if (field.required) faults.push(`${name} is empty.`);
    } catch (error) {
      faults.push(error.message);
    }
  }
  return { values, faults };
}

function update() {
  const { values, faults } = readFields();
  const result = faults.length ? NaN : predict(values), isKnown = Number.isFinite(result);
  const outside = faults.length ? [] : reservations(values);
  if (!isKnown && !faults.length) faults.push("The fit is undefined for these inputs.");
  if (outside.length) faults.push("Outside the range of validity:", ...outside);
  if (addressFault) faults.push(addressFault);
  const short = Math.abs(result) >= 999.95 ? String(Number(result.toPrecision(4))) : result.toPrecision(4);
  byId("rounded").textContent = isKnown ? `${short} ${DATA.unit}` : "no result";
  byId("result").value = isKnown ? String(result) : "";
  byId("digits").hidden = !isKnown;
  byId("verdict").textContent = faults.join(" ") || "Inside the range of validity.";
  byId("verdict").className = faults.length ? "warning" : "";
  drawCurve(isKnown ? values : null, result, outside.length > 0);
}

// The curve covers one input's range and the point. It is dashed where it is not valid.
function drawCurve(values, result, isOutside) {
  const { name, ends, heading } = DATA.inputs[byId("along").selectedIndex], traces = [];
  if (values) {
    const low = Math.min(ends[0], values.get(name)), high = Math.max(ends[1], values.get(name));
    const steps = Array.from({ length: CURVE_POINTS }, (_, k) => low + ((high - low) * k) / CURVE_POINTS);
    const x = [...steps, ...ends, values.get(name)].sort((a, b) => a - b);
    const points = x.map((each) => new Map(values).set(name, each)), y = points.map(predict);
    const valid = y.map((each, k) => (reservations(points[k]).length ? NaN : each));
    if (valid.includes(NaN)) traces.push({ x, y, mode: "lines", line: { color: GREY, dash: "dash" } });
    traces.push({ x, y: valid, mode: "lines", line: { color: BLUE } });
    traces.push({ x: [values.get(name)], y: [result], mode: "markers", marker: { size: 11, color: isOutside ? RED : BLUE } });
  }
  drawPlot(traces.map((trace) => ({ ...trace, hoverinfo: "x+y" })), { xaxis: axis(heading), yaxis: axis(DATA.heading) });
}

function readAddress() {
  addressFault = "";
  for (const field of FIELDS.values()) field.value = field.defaultValue;
  for (const [name, text] of new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"))) {
    if (FIELDS.has(name)) {
      FIELDS.get(name).value = text;
      FIELDS.get(name).closest("details")?.setAttribute("open", "");
    } else {
      addressFault = `The address sets "${name}", which this fit does not know. It is ignored.`;
    }
  }
  update();
}

function writeAddress() {
  addressFault = "";
  update();
  const given = [...FIELDS.values()].filter((field) => field.required || field.value);
  history.replaceState(null, "", "#" + given.map((field) => [field.name, field.value].map(encodeURIComponent).join("=")).join("&"));
}

for (const field of FIELDS.values()) {
  field.addEventListener("input", writeAddress);
  field.addEventListener("change", update);
}
byId("along").addEventListener("change", update);
addEventListener("hashchange", readAddress);
readAddress();
