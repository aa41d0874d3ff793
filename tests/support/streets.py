"""Small extracts of OpenStreetMap."""

import random
import tempfile
from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Way

STREET = {"highway": "residential"}


def extract(nodes, ways, node_tags=None):
    """A pbf of nodes {id: (lat, lon)}, with tags {id: tags}, and ways [(node ids, tags)], in the order given."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "streets.osm.pbf")
        with osmium.SimpleWriter(path) as writer:
            for node, (lat, lon) in nodes.items():
                writer.add_node(Node(id=node, location=(float(lon), float(lat)), tags=(node_tags or {}).get(node, {})))
            for number, (members, tags) in enumerate(ways, 1):
                writer.add_way(Way(id=number, nodes=list(members), tags=tags))
        return path.read_bytes()


def with_buildings(data, count=30_000):
    """The same streets, in a file that is mostly something else."""
    chance = random.Random(0)
    nodes = {10**6 + node: (47 + chance.random() / 10, 7 + chance.random() / 10) for node in range(count)}
    return data + extract(nodes, [(list(nodes)[:4], {"building": "yes"})])
