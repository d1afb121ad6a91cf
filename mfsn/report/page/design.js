// One design: its figures and its shopping list. Names only ever become text nodes.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const money = (amount) => amount.toLocaleString("en-US", { maximumSignificantDigits: 12 });
// With ownership, costs are present values, and are shown to `data.decimals`.
const fixed = { minimumFractionDigits: data.decimals, maximumFractionDigits: data.decimals };
const costFigure = (amount) => (data.decimals === null ? money(amount) : amount.toLocaleString("en-US", fixed));
const asShown = (amount) => (data.decimals === null ? amount : +amount.toFixed(data.decimals));
const extraCost = (cost, other) => +(asShown(cost) - asShown(other)).toPrecision(12);
const withUnit = (text) => (data.unit ? `${text} (${data.unit})` : text);
const scientific = (risk) => risk.toExponential(2).replace(/e(.)(\d)$/, "e$10$2");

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
  if (data.purchase.length) byId("purchase").textContent = money(data.purchase[index]);
  byId("summary").textContent = data.summaries[index];
  drawPlant(byId("plant"), index);
  fill(byId("shopping").tBodies[0], data.bills[index].map((row) => data.billRows[row]));
}
