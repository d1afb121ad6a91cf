// What the design that is cheapest to buy would cost to own. This restates the choice and the words
// of search/_cheapest_to_buy.py. `goal` is the target that chose the design, if there was one.
function cheapestToBuy(index, goal) {
  const allowed = goal?.odds ?? data.margins[0].odds[index] * data.tie;
  const [, purchase, cost, reliability] = data.rivals.find(([odds]) => odds <= allowed);
  const level = goal ? `reaches ${goal.target}` : "is at least as reliable";
  if (purchase >= data.purchase[index]) return `A short search found no design that ${level} and is cheaper to buy.`;
  const more = extraCost(cost, data.cost[index]);
  return `The cheapest to buy that a short search found, and that ${level}, has reliability ${reliability}.` +
    ` It costs ${money(purchase)} to buy, which is ${money(extraCost(data.purchase[index], purchase))} less,` +
    ` and ${withUnit(costFigure(cost))} to own, which is ${costFigure(Math.abs(more))}` +
    (more >= 0 ? " more." : " less, so a longer search would better this front.");
}
