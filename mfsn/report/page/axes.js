// Axes in SVG. A plotting library would take longer to start than the whole page does.
const LEFT = 86, RIGHT = 14; // pixels beside a panel

// Formats 1 - risk as the terminal does, with enough digits to tell values near 1 apart.
function reliabilityText(risk) {
  if (risk > 0.9999 && risk < 1) return (1 - risk).toExponential(3);
  return (1 - risk).toFixed(Math.min(15, Math.max(6, risk ? 2 - Math.floor(Math.log10(risk)) : 0)));
}

function roundTicks([low, high], most, leastStep = 0) {
  const rough = Math.max((high - low) / most, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high && ticks.length < 50; n++) {
    if (n >= 0) ticks.push([n * step, money(n * step)]);
  }
  return ticks;
}

// Returns ticks for an axis of -log10(1 - R): the roundest probabilities whose labels fit.
function ninesTicks([low, high], pixels) {
  const ticks = [];
  const addTick = (risk) => {
    const height = -Math.log10(risk);
    const crowded = ticks.some(([at]) => (Math.abs(at - height) / (high - low)) * pixels < 30);
    if (!(height >= low && height <= high && risk <= 1) || crowded) return;
    ticks.push([height, risk < 1e-8 ? `1 − ${+risk.toPrecision(3)}` : `${+(1 - risk).toFixed(12)}`]);
  };
  const digits = high - low > 3 ? [[1]] : [[1], [5], [2], [3, 4, 6, 7, 8, 9]];
  for (const times of digits) {
    for (let power = Math.max(0, Math.floor(low)); power <= Math.ceil(high); power++) {
      for (const digit of times) addTick(digit * 10 ** -power);
    }
  }
  if (ticks.length < 3) for (const [risk] of roundTicks([10 ** -high, 10 ** -low], 6)) addTick(risk);
  return ticks;
}

function padded(values, share) {
  const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const margin = share * (high - low || Math.abs(low) || 1);
  return [low - margin, high + margin];
}

// Empties a drawing, and returns its width. In print, the drawing is scaled to the page.
function clearDrawing(svg, height) {
  const width = Math.max(320, svg.parentElement.clientWidth);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return width;
}

function label(parent, text, attributes) {
  addShape(parent, "text", attributes).textContent = text;
}

// Draws one panel with its grid. The returned `layer` is clipped to the ranges.
function panel(svg, { width, top, height, xRange, yRange, xTicks, yTicks, xTitle, yTitle }) {
  const across = width - LEFT - RIGHT, bottom = top + height;
  const x = (value) => LEFT + (across * (value - xRange[0])) / (xRange[1] - xRange[0]);
  const y = (value) => bottom - (height * (value - yRange[0])) / (yRange[1] - yRange[0]);
  const grid = addShape(svg, "g", { class: "grid" });
  for (const [value, text] of xTicks) {
    addShape(grid, "line", { x1: x(value), x2: x(value), y1: top, y2: bottom });
    if (xTitle) label(grid, text, { x: x(value), y: bottom + 16, "text-anchor": "middle" });
  }
  for (const [value, text] of yTicks) {
    addShape(grid, "line", { x1: LEFT, x2: LEFT + across, y1: y(value), y2: y(value) });
    label(grid, text, { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" });
  }
  if (xTitle) label(svg, xTitle, { x: LEFT + across / 2, y: bottom + 34, "text-anchor": "middle" });
  label(svg, yTitle, { transform: `translate(11 ${top + height / 2}) rotate(-90)`, "text-anchor": "middle" });
  const box = { x: LEFT, y: top, width: across, height, viewBox: `${LEFT} ${top} ${across} ${height}` };
  const valueAt = ([px, py]) => [
    xRange[0] + ((px - LEFT) / across) * (xRange[1] - xRange[0]),
    yRange[0] + ((bottom - py) / height) * (yRange[1] - yRange[0]),
  ];
  return { x, y, valueAt, top, bottom, layer: addShape(svg, "svg", box) };
}

// Draws dots as zero-length segments of one path, which is fast even for thousands of them.
function dots(layer, points, attributes) {
  const d = points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join("");
  return addShape(layer, "path", { d, ...attributes });
}
