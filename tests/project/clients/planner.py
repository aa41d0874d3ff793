"""A user's program on the generated Python client: `planner.py URL FEED` prints what it found, as JSON."""

import json
import sys
from io import BytesIO
from pathlib import Path

from apnp_client import Client, models
from apnp_client.api.graphs import upload_graph
from apnp_client.api.jobs import get_job_matrix
from apnp_client.api.live_data import delete_live_source, put_live_source
from apnp_client.api.timetable_queries import find_journeys
from apnp_client.api.timetables import get_timetable_source, start_timetable_job, upload_timetable
from apnp_client.types import File

HOME = "46.907,7.022"

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
feed = Path(sys.argv[2]).read_bytes()

upload = upload_timetable.sync(client=client, body=File(BytesIO(feed)), solve=False)
form = models.UploadTimetableFilesBody(file=File(BytesIO(feed), "lakeland.zip"))
again = upload_timetable.sync(client=client, body=form, solve=False)
source = get_timetable_source.sync(upload.id, client=client)

options = models.TimetableJobOptions(depart_at="2030-05-06T08:00", sources=["ALD"], targets=["BIR"])
job = start_timetable_job.sync(upload.id, client=client, body=options, wait=60)
files = {
    kind.value: get_job_matrix.sync(job.id, client=client, format_=kind).payload.read()
    for kind in models.GetJobMatrixFormat
}
matrix = models.Matrix.from_dict(json.loads(files["json"]))

journey = find_journeys.sync(upload.id, client=client, from_=HOME, to="KES", depart_at="2030-05-06T16:00").journeys[0]
unknown = find_journeys.sync(upload.id, client=client, from_="Nowhere", to="KES")

message = json.dumps({"header": {"gtfs_realtime_version": "2.0"}, "entity": []}).encode()
update = put_live_source.sync(upload.id, "planner", client=client, body=File(BytesIO(message)))
delete_live_source.sync(upload.id, "planner", client=client)

graphs = [
    upload_graph.sync(client=client, body=models.UploadGraphJsonGraphEnvelope(edges=[["a", "b", 1]])),
    upload_graph.sync(client=client, body=File(BytesIO(b"a,b,1\nb,c,2\n"))),
]
mistyped = upload_graph.sync(client=client, body=File(BytesIO(b'{"egdes": []}')))

found = {
    "ids": [upload.id, again.id],
    "source_size": len(source.payload.read()),
    "status": job.status,
    "values": matrix.values,
    "csv": files["csv"].decode(),
    "marks": [files["parquet"][:4].decode(), files["npz"][:2].decode()],
    "arrival": journey.arrival,
    "legs": [leg.route.name if isinstance(leg, models.RideLeg) else leg.mode for leg in journey.legs],
    "live_source": update.source,
    "edge_counts": [graph.edge_count for graph in graphs],
    "refusals": [unknown.status, mistyped.status],
}
print(json.dumps(found))
