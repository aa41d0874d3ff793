"""Small extracts of OpenStreetMap."""

import tempfile
from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Way

STREET = {"highway": "residential"}


def extract(nodes, ways, node_tags=None, form="pbf"):
    """A pbf of nodes {id: (lat, lon)}, with tags {id: tags}, and ways [(node ids, tags)], in the order given."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "streets.osm.pbf")
        with osmium.SimpleWriter(osmium.io.File(str(path), form)) as writer:
            for node, (lat, lon) in nodes.items():
                writer.add_node(Node(id=node, location=(float(lon), float(lat)), tags=(node_tags or {}).get(node, {})))
            for number, (members, tags) in enumerate(ways, 1):
                writer.add_way(Way(id=number, nodes=list(members), tags=tags))
        return path.read_bytes()
