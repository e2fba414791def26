// A fit's prediction, step for step as in support/expression.py, support/limits.py and fit_record.py.
// An expression is a number, a name, or a list of an operation and its operands. It is data, and is never run.

const { TOLERANCE, MOST_SLACK, NOISE, TIED_TOLERANCE } = DATA.allowances;

function above(value, limit) {
  const gap = value - limit;
  return gap > 0 && gap >= TOLERANCE * Math.min(Math.abs(value), Math.abs(limit));
}

function difference(left, right) {
  const gap = left - right;
  return Math.abs(gap) < NOISE * Math.abs(left) ? 0 : gap;
}

const raised = (value) => value + Math.min(TOLERANCE * Math.abs(value), MOST_SLACK);

function rounded(value, digits = 0) {
  const scale = 10 ** Math.trunc(digits);
  return (Math.sign(value) * Math.floor(raised(Math.abs(value) * scale) + 0.5)) / scale;
}

// A condition is 1 where it holds, 0 where it does not, and NaN where it cannot be decided.
const truth = (value) => Math.abs(Math.sign(value));
const unlessUnknown = (operation) => (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? NaN : Number(operation(a, b)));

function joined(operands, decisive) {
  const truths = operands.map(truth);
  if (truths.includes(decisive)) return decisive;
  return truths.includes(NaN) ? NaN : 1 - decisive;
}

// The functions that are missing here are those of Math, under the same name.
const OPERATIONS = {
  Add: (a, b) => difference(a, -b),
  Sub: difference,
  Mult: (a, b) => a * b,
  Div: (a, b) => a / b,
  Pow: unlessUnknown((a, b) => (a === 1 ? 1 : a ** b)),
  UAdd: (a) => a,
  USub: (a) => -a,
  Lt: unlessUnknown((a, b) => above(b, a)),
  LtE: unlessUnknown((a, b) => !above(a, b)),
  Gt: unlessUnknown(above),
  GtE: unlessUnknown((a, b) => !above(b, a)),
  Eq: unlessUnknown((a, b) => !above(a, b) && !above(b, a)),
  NotEq: unlessUnknown((a, b) => above(a, b) || above(b, a)),
  Not: (a) => 1 - truth(a),
  And: (...operands) => joined(operands, 0),
  Or: (...operands) => joined(operands, 1),
  If: (test, body, otherwise) => (Number.isNaN(test) ? NaN : test ? body : otherwise),
  radians: (a) => a * (Math.PI / 180),
  degrees: (a) => a * (180 / Math.PI),
  floor: (a) => Math.floor(raised(a)),
  ceil: (a) => 0 - Math.floor(raised(-a)),
  round: rounded,
};

// `values` is a Map. A name that it lacks is unknown.
function evaluate(expression, values) {
  if (typeof expression === "number") return expression;
  if (typeof expression === "string") return values.get(expression) ?? NaN;
  const [name, ...operands] = expression;
  return (OPERATIONS[name] ?? Math[name])(...operands.map((each) => evaluate(each, values)));
}

function predict(values) {
  if (!DATA.process) return evaluate(DATA.formula, values);
  const { axes, points, weights, offset, factor, log_target, correlation } = DATA.process;
  const at = axes.map(({ name, log, centre, length_scale }) => {
    return ((log ? Math.log(values.get(name)) : values.get(name)) - centre) / length_scale;
  });
  if (!at.every(Number.isFinite)) return NaN;
  let response = 0;
  points.forEach((point, index) => {
    const r = Math.sqrt(point.reduce((sum, x, k) => sum + (x - at[k]) ** 2, 0));
    response += weights[index] * evaluate(correlation, new Map([["r", r]]));
  });
  return factor * (log_target ? Math.exp(offset + response) : offset + response);
}

// Return a sentence for each value that lies outside its range, or departs from a held or a tied one.
function reservations(values) {
  const found = [], known = new Map(values);
  for (const { name, limits, range } of DATA.inputs) {
    if (values.get(name) < limits[0] || values.get(name) > limits[1]) found.push(`${name} must be from ${range}.`);
  }
  for (const { name, held, tied, condition } of DATA.conditions) {
    const due = tied === null ? held : evaluate(tied, known), given = values.get(name) ?? due;
    const allowed = (tied === null ? TOLERANCE : TIED_TOLERANCE) * Math.abs(due);
    if (typeof due === "string" ? given !== due : Math.abs(given - due) > allowed) {
      found.push(`The fit holds only for ${condition}.`);
    }
    known.set(name, given);
  }
  return found;
}
