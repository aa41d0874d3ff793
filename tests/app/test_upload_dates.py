from datetime import UTC, datetime

import pytest

from tests.support.calls import ok

UPLOADS = {
    "graphs": "dated,b,1\n",
    "timetables": "from,to,departure,arrival\ndated,b,8:00,9:00\n",
    "points": "id,lat,lon\ndated,46.9,7.0\n",
}


@pytest.mark.parametrize("kind", UPLOADS)
def test_lists_say_when_an_upload_was_first_stored(client, kind):
    def send():
        record = ok(client.post(f"/v1/{kind}{'' if kind == 'points' else '?solve=false'}", content=UPLOADS[kind]), 201)
        (item,) = (item for item in ok(client.get(f"/v1/{kind}"))["items"] if item["id"] == record["id"])
        return datetime.fromisoformat(item["created"])

    before = datetime.now(UTC)
    created = send()
    assert before <= created <= datetime.now(UTC)
    assert send() == created
