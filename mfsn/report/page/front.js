// The plot of the front, and the controls that choose a design from it.
const plot = byId("front");
const everyIndex = data.cost.map((_, index) => index);
const PRINT_WIDTH = 680;
let chosen = 0;

function trace(name, indices, marker) {
  return {
    name, marker, mode: "markers", customdata: indices,
    x: indices.map((i) => data.cost[i]),
    y: indices.map((i) => data.nines[i]),
    text: indices.map((i) => `cost ${data.words[i][0]}<br>reliability ${data.words[i][1]}`),
    hoverinfo: "text",
  };
}

function padded(rising) {
  const margin = 0.05 * (rising.at(-1) - rising[0] || rising[0] || 1);
  return [rising[0] - 2 * margin, rising.at(-1) + 2 * margin];
}

function drawFront() {
  const size = data.cost.length > 200 ? 5 : 8;
  const diamond = { symbol: "diamond-open", size: 12, color: "#1d2733", line: { width: 1.5 } };
  const traces = [
    trace("proven optimal", everyIndex.slice(0, data.proven), { size, color: "#1b6ca8" }),
    trace("best found", everyIndex.slice(data.proven), { size, color: "#8793a1" }),
    { ...trace("recommended", data.compromises.map((item) => item[2]), diamond), hoverinfo: "skip" },
  ];
  const layout = {
    margin: { t: 30, r: 10, b: 45, l: 10 },
    font: { family: "system-ui, sans-serif" },
    hovermode: "closest",
    showlegend: true,
    legend: { orientation: "h", y: 1.08, itemclick: false, itemdoubleclick: false },
    xaxis: { title: { text: "Cost" }, tickformat: ",", zeroline: false, range: padded(data.cost) },
    yaxis: {
      title: { text: "Probability of meeting demand", standoff: 10 }, automargin: true, zeroline: false,
      range: padded(data.nines),
      tickvals: data.ticks.map((tick) => tick[0]), ticktext: data.ticks.map((tick) => tick[1]),
    },
  };
  const modeBarButtons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  Plotly.newPlot(plot, traces, layout, { responsive: true, displaylogo: false, modeBarButtons });
  plot.on("plotly_afterplot", markChoice);
  plot.on("plotly_click", (event) => select(event.points[0].customdata, "Chosen on the front"));
}

// Drawn by hand, since any change through Plotly would redraw the thousands of points.
function markChoice() {
  const index = Number(byId("choice").dataset.index ?? -1);
  byId("ring")?.remove();
  if (index < 0) return;
  const share = (value, { range: [low, high] }) => (value - low) / (high - low);
  const across = share(data.cost[index], plot.layout.xaxis);
  const up = share(data.nines[index], plot.layout.yaxis);
  if (Math.min(across, up) < 0 || Math.max(across, up) > 1) return;
  const area = plot.querySelector(".nsewdrag");
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => +area.getAttribute(name));
  const centre = { cx: x + across * width, cy: y + (1 - up) * height };
  addShape(area.ownerSVGElement, "circle", { id: "ring", r: 11, ...centre });
}

// An index of -1 means that no design fits; `rule` then says so.
function select(index, rule, source) {
  for (const box of [byId("target"), byId("budget")]) if (box !== source) box.value = "";
  byId("rule").textContent = rule;
  byId("choice").dataset.index = index;
  for (const part of document.querySelectorAll(".design")) part.hidden = index < 0;
  markChoice();
  if (index < 0) return;
  chosen = index;
  showDesign(index, index < data.proven ? "proven optimal" : "best found");
}

function byWeight() {
  const step = Math.round(100 * byId("weight").valueAsNumber);
  byId("weight-shown").textContent = (step / 100).toFixed(2);
  select(data.picks[step], `Recommended for weights: reliability ${step / 100}, cost ${(100 - step) / 100}`);
}

// 1 - chance for the decimal that was typed, so that a design that just reaches it counts.
function complement(chance) {
  const decimals = /^0\.(\d+)$/.exec(String(chance))?.[1];
  if (!decimals) return 1 - chance;
  return Number(`${10n ** BigInt(decimals.length) - BigInt(decimals)}e-${decimals.length}`);
}

function byTarget({ target: box }) {
  const target = box.valueAsNumber;
  if (!(target >= 0 && target <= 1)) return select(-1, "Give a target from 0 to 1, such as 0.99", box);
  const index = data.odds.findIndex((odds) => odds <= (complement(target) / target) * data.tie);
  const none = `No design reaches ${target}; the most reliable has ${data.words.at(-1)[1]}`;
  select(index, index < 0 ? none : `Cheapest to reach ${target}`, box);
}

function byBudget({ target: box }) {
  const budget = box.valueAsNumber;
  const index = data.cost.findLastIndex((cost) => cost <= budget);
  const none = `No design is within that budget; the cheapest costs ${data.words[0][0]}`;
  select(index, index < 0 ? none : `Most reliable within ${money(budget)}`, box);
}

function stepBy(step) {
  select(Math.min(Math.max(chosen + step, 0), data.cost.length - 1), "Chosen on the front");
}

const orWeight = (choose) => (event) =>
  event.target.value === "" && !event.target.validity.badInput ? byWeight() : choose(event);

drawFront();
byId("controls").addEventListener("submit", (event) => event.preventDefault());
byId("weight").addEventListener("input", byWeight);
byId("target").addEventListener("input", orWeight(byTarget));
byId("budget").addEventListener("input", orWeight(byBudget));
byId("cheaper").addEventListener("click", () => stepBy(-1));
byId("safer").addEventListener("click", () => stepBy(1));
addEventListener("beforeprint", () => Plotly.relayout(plot, { width: PRINT_WIDTH }));
addEventListener("afterprint", () => Plotly.relayout(plot, { width: null, autosize: true }));
byId("weight").value = data.compromises[0]?.[0] ?? 0.5;
byWeight();
