// One design: its figures, its diagram and its shopping list. Names only ever become text nodes.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const processCount = data.processes.length;
const LOOP_GAP = 9; // pixels between two loops that overlap

const money = (amount) => amount.toLocaleString("en-US", { maximumSignificantDigits: 12 });

function add(parent, tag, text) {
  const child = parent.appendChild(document.createElement(tag));
  if (text !== undefined) child.textContent = text;
  return child;
}

function addShape(parent, tag, attributes) {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
}

function drawLoops(cell) {
  const placed = [];
  for (const [at, backTo] of [...data.loops].sort((a, b) => a[0] - a[1] - (b[0] - b[1]))) {
    const below = placed.filter((loop) => loop.at >= backTo && loop.backTo <= at);
    placed.push({ at, backTo, tier: 1 + Math.max(0, ...below.map((loop) => loop.tier)) });
  }
  const height = 10 + LOOP_GAP * Math.max(0, ...placed.map((loop) => loop.tier));
  const svg = addShape(cell, "svg", { height });
  const tip = addShape(svg, "marker", { id: "tip", markerUnits: "userSpaceOnUse", overflow: "visible" });
  addShape(tip, "path", { d: "M-3,-6 L3,-6 L0,0 Z" });
  const across = (position) => `${(100 * position) / processCount}%`;
  for (const { at, backTo, tier } of placed) {
    const [from, to] = [across(at + 0.65), across(backTo + 0.35)];
    const top = height - 7 - LOOP_GAP * tier;
    const loop = addShape(svg, "g", { class: "loop" });
    addShape(loop, "title", {}).textContent = `${data.processes[at]} back to ${data.processes[backTo]}`;
    addShape(loop, "line", { x1: from, x2: from, y1: height, y2: top });
    addShape(loop, "line", { x1: from, x2: to, y1: top, y2: top });
    addShape(loop, "line", { x1: to, x2: to, y1: top, y2: height - 2, "marker-end": "url(#tip)" });
  }
}

function drawPlantHead(table) {
  table.style.setProperty("--processes", processCount);
  table.classList.toggle("dense", processCount > 10);
  const head = add(table, "thead");
  const [loops, names] = [add(head, "tr"), add(head, "tr")];
  add(loops, "td");
  drawLoops(Object.assign(add(loops, "td"), { colSpan: processCount }));
  for (const name of ["Line", ...data.processes]) add(names, "th", name);
  add(table, "tbody");
}

function drawLines(body, layout) {
  body.replaceChildren();
  const capacity = layout.reduce((sum, [kind, lines]) => sum + lines * data.capacities[kind], 0);
  for (const [kind, lines, which] of layout) {
    const row = add(body, "tr");
    const head = add(row, "th", lines > 1 ? `${lines} lines` : which);
    if (lines > 1) add(head, "small", which);
    data.kinds[kind].forEach((station, process) => {
      const [machines, change] = data.stations[station];
      const box = add(add(row, "td"), "div");
      add(box, "span", machines);
      box.classList.toggle("retired", !machines);
      if (change) add(box, "small", change);
      if (!machines || !capacity) return;
      const used = (data.uses[kind][process] * data.peak) / capacity / 10;
      add(box, "b", `${Math.round(used)}%`);
      box.style.setProperty("--used", `${Math.min(used, 100)}%`);
      box.classList.toggle("bottleneck", process === data.bottlenecks[kind]);
    });
  }
}

function fill(body, rows) {
  body.replaceChildren();
  for (const cells of rows) {
    const row = add(body, "tr");
    for (const cell of cells) add(row, "td", cell);
  }
}

function showDesign(index, status) {
  const words = [...data.words[index], status];
  ["cost", "reliability", "unreliability", "status"].forEach((id, i) => (byId(id).textContent = words[i]));
  byId("summary").textContent = data.summaries[index];
  drawLines(byId("plant").tBodies[0], data.designs[index]);
  fill(byId("shopping").tBodies[0], data.bills[index].map((row) => data.billRows[row]));
}

drawPlantHead(byId("plant"));
