// A plan's links, in the order of the fields of ChosenLink.
MATCH ()-[c:CHOSEN {plan: $name, planner_write: $write}]->()
RETURN [c.link, c.source, c.target, c.flow, c.buy_cost, c.rent_cost,
        c.offer, c.equipment, c.true_cost] AS fields
