"""`every_query.py URL ID` calls each timetable query of the generated Python client, with its defaults.

It fails if the service refuses one, or if the client's models lose or change part of an answer.
It prints the names of the queries. Those of MOTIS's API are left to its own clients.
"""

import importlib
import inspect
import json
import pkgutil
import sys

import apnp_client
from apnp_client.types import File

client = apnp_client.Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
SAMPLES = {
    "client": client,
    "timetable_id": sys.argv[2],
    "from_": "ALD",
    "to": "KES",
    "station": "DUN",
    "station_id": "DUN",
    "route_id": "IC",
}
OPTIONAL = {"depart_at": "2030-05-06T16:00", "date": "2030-05-06", "train": "N 9", "geometry": True}
OPTIONAL["from_"] = SAMPLES["from_"]  # journeys need it, or else `from_run`


def check(query):
    parameters = inspect.signature(query.sync_detailed).parameters
    required = {name: SAMPLES[name] for name, each in parameters.items() if each.default is each.empty}
    answer = query.sync_detailed(**required | {name: OPTIONAL[name] for name in OPTIONAL if name in parameters})
    assert answer.status_code == 200, (query.__name__, answer.content)
    if not isinstance(answer.parsed, File):
        assert answer.parsed.to_dict() == json.loads(answer.content), query.__name__


board = client.get_httpx_client().get(f"/v1/timetables/{sys.argv[2]}/departures?station=DUN&depart_at=2030-05-06T16:00")
SAMPLES["run"] = board.json()["items"][0]["run"]
page = client.get_httpx_client().get(
    f"/v1/timetables/{sys.argv[2]}/journeys?from=ALD&to=KES&depart_at=2030-05-06T16:00"
)
SAMPLES["journey_id"] = page.json()["journeys"][0]["id"]
for found in pkgutil.walk_packages(apnp_client.__path__, "apnp_client."):
    module = importlib.import_module(found.name)
    if hasattr(module, "sync_detailed"):
        source = inspect.getsource(module)
        if '"method": "get"' in source and "{timetable_id}/" in source and "/motis/" not in source:
            check(module)
            print(found.name.rpartition(".")[2])
