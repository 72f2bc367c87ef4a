"""One small network in each format: A–B–C with a parallel link, and a demand from A to C."""

import json

GML = """Creator "a tool"
graph [
  directed 1
  node [ id 0 label "A" Latitude 50 Longitude 7 graphics [ x 1 y 2 ] ]
  node [ id 1 label "B" Latitude 51 Longitude 7 ]
  node [ id 2 label "C" Latitude 52 Longitude 7 ]
  edge [ source 0 target 1 buy 10 rent 1 ]
  edge [ source 0 target 1 buy 20 rent 0.5 ]  # an undeclared parallel edge
  edge [ source 1 target 2 buy 30 rent 1 ]
  demand [ source 0 target 2 volume 4 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="b" for="edge" attr.name="buy" attr.type="int"/>
<key id="r" for="edge" attr.name="rent" attr.type="double"><default>1</default></key>
<key id="y" for="node" attr.name="Latitude" attr.type="double"/>
<key id="x" for="node" attr.name="Longitude" attr.type="string"/>
<key id="d" for="graph" attr.name="demands" attr.type="string"/>
<graph edgedefault="directed"><data key="d">[["A", "C", 4]]</data>
<node id="A"><data key="y">50</data><data key="x">7</data></node><node id="B"/><node id="C"/>
<edge id="0" source="A" target="B"><data key="b">10</data></edge>
<edge id="0" source="A" target="B"><data key="b">20</data><data key="r">0.5</data></edge>
<edge id="0" source="B" target="C"><data key="b">30</data></edge>
</graph></graphml>
"""

_LINKS = [("A", "B", 10, 1), ("A", "B", 20, 0.5), ("B", "C", 30, 1)]
_LAT = {"A": 50, "B": 51, "C": 52}

NODE_LINK = json.dumps(
    {
        "directed": True,
        "graph": {"demands": {"0": {"2": 4}}},
        "nodes": [{"id": lat - 50, "name": name, "pos": [7, lat]} for name, lat in _LAT.items()],
        "links": [
            {"source": _LAT[a] - 50, "target": _LAT[b] - 50, "key": 0, "buy": buy, "rent": rent}
            for a, b, buy, rent in _LINKS
        ],
    }
)


def feature(shape, coordinates, **properties):
    geometry = {"type": shape, "coordinates": coordinates} if shape else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


GEOJSON = collection(
    *(feature("Point", [7, lat], name=name) for name, lat in _LAT.items()),
    *(
        feature("LineString", [[7, _LAT[a]], [7.001, _LAT[b], 0]], buy=buy, rent=rent)
        for a, b, buy, rent in _LINKS
    ),
    feature(None, None, source="A", target="C", volume=4),
)

SNDLIB_NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  origin = made up (for tests
)
NODES (
  A ( 7.00 50.00 )
  B ( 7.00 51.00 )
  C ( 7.00 52.00 )
)
LINKS (
  L1 ( A B ) 5.00 70.00 0.25 9.00 ( 10.00 100.00 40.00 250.00 )
  L2 ( B C ) 622.00 0.00 1.00 30.00 ( )
)
DEMANDS (
  D1 ( A C ) 2 2.00 3
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L2 )
  )
)
"""

_NODES = "".join(
    f'<node id="{name}"><coordinates><x>7.0</x><y>{lat}</y></coordinates></node>'
    for name, lat in _LAT.items()
)
SNDLIB_XML = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
<nodes coordinatesType="geographical">{_NODES}</nodes><links>
<link id="L1"><source>A</source><target>B</target>
<routingCost>0.25</routingCost><setupCost>9.0</setupCost>
<preInstalledModule><capacity>5.0</capacity><cost>70.0</cost></preInstalledModule>
<additionalModules><addModule><capacity>10.0</capacity><cost>100.0</cost></addModule>
<addModule><capacity>40.0</capacity><cost>250.0</cost></addModule></additionalModules></link>
<link id="L2"><source>B</source><target>C</target>
<routingCost>1</routingCost><setupCost>30</setupCost>
<preInstalledModule><capacity>622.0</capacity><cost>0</cost></preInstalledModule></link>
</links></networkStructure><demands>
<demand id="D1"><source>A</source><target>C</target><routingUnit>2</routingUnit>
<demandValue>2.0</demandValue><maxPathLength>3</maxPathLength><admissiblePaths>
<admissiblePath id="P_0"><linkId>L1</linkId><linkId>L2</linkId></admissiblePath>
</admissiblePaths></demand></demands></network>
"""

STP = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "three in a row"
END
SECTION Graph
Nodes 4
Edges 2
E 1 2 10
E 2 3 30
END
SECTION Terminals
Terminals 3
T 3
T 1
T 2
END
EOF
"""

SAMPLES = {
    "n.gml": GML,
    "n.graphml": GRAPHML,
    "n.json": NODE_LINK,
    "n.geojson": GEOJSON,
    "n.txt": SNDLIB_NATIVE,
    "n.xml": SNDLIB_XML,
    "n.stp": STP,
}
