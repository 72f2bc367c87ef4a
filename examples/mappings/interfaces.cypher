// A graph for interfaces.toml. All prices are made up.
CREATE
  (:DataCenter {name: 'East'})-[:CONTAINS]->(e1:Router {name: 'e1'}),
  (central:DataCenter {name: 'Central'})-[:CONTAINS]->(c1:Router {name: 'c1'}),
  (central)-[:CONTAINS]->(:Rack {name: 'r7'})-[:CONTAINS]->(c2:Router {name: 'c2'}),
  (:DataCenter {name: 'West'})-[:CONTAINS]->(w1:Router {name: 'w1'})
WITH [
  [e1, c1, 100, 4], [e1, c2, 200, 1], [c2, w1, 150, 2], [e1, w1, 600, 1], [c1, c2, 0, 0]
] AS links
UNWIND links AS link
WITH link[0] AS a, link[1] AS b, link[2] AS setup, link[3] AS lease
CREATE (a)-[:ROUTES]->(:Interface)-[:CONNECTS {setup: setup, lease: lease}]->(:Interface)
       <-[:ROUTES]-(b);
