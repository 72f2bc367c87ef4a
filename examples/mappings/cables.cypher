// A graph for cables.toml. All lengths and volumes are made up.
CREATE
  (osl:Site {code: 'OSL', latitude: 59.91, longitude: 10.75}),
  (got:Site {code: 'GOT', latitude: 57.71, longitude: 11.97}),
  (sto:Site {code: 'STO', latitude: 59.33, longitude: 18.07}),
  (cph:Site {code: 'CPH', latitude: 55.68, longitude: 12.57}),
  (osl)<-[:FROM]-(:Order {number: 'O-1', bandwidth: 100})-[:TO]->(cph),
  (sto)<-[:FROM]-(:Order {number: 'O-2', bandwidth: 10})-[:TO]->(cph)
WITH [
  [osl, got, 'C-1', 300000], [got, cph, 'C-2', 320000], [sto, got, 'C-3', 470000],
  [osl, sto, 'C-4', 520000], [sto, cph, 'C-5', 650000]
] AS cables
UNWIND cables AS cable
WITH cable[0] AS a, cable[1] AS b, cable[2] AS serial, cable[3] AS metres
CREATE (a)-[:HAS_PORT]->(:Port)<-[:PLUGS_INTO]-(:Cable {serial: serial, `length m`: metres})
       -[:PLUGS_INTO]->(:Port)<-[:HAS_PORT]-(b);
