"""Labels and file names tell any two jobs apart."""

from playwright.sync_api import expect

from tests.support.calls import ok, upload
from tests.support.feeds import tables, zipped


def test_each_job_has_a_label_and_a_file_name_of_its_own(page, client):
    feed = zipped(tables("rows: A 8:00, B 8:20, C 8:40", "back: C 9:00, A 9:30"))
    rail = upload(client, feed, "timetables", name="rows.zip", solve=False)["id"]

    def stored(kind, name, content):
        return ok(client.post(f"/v1/{kind}", params={"name": name}, content=content), 201)["id"]

    stop = ok(client.get(f"/v1/timetables/{rail}/stations"))["items"][0]
    cells = stored("points", "cells.csv", f"id,lat,lon,jobs,schools\n1,{stop['lat']},{stop['lon']},5,1\n")
    days = [stored("demand", "weekday.csv", f"from,to,travellers\nA,C,{count}\n") for count in (71, 72)]
    sums = [(["jobs"], [1800]), (["jobs"], [3600]), (["schools"], [1800])]
    places = {"origins": cells, "destinations": cells}
    asked = [
        *({"accessibility": {"columns": columns, "cutoffs": cutoffs}, **places} for columns, cutoffs in sums),
        *({"loads": True, "demand": demand} for demand in days),
        *({"criticality": of} for of in ("run", "station")),
        *({"min_transfer": seconds} for seconds in (60, 300)),
    ]
    for options in asked:
        ok(client.post(f"/v1/timetables/{rail}/jobs?wait=60", json=options), 202)
    page.goto(f"/?timetable={rail}")
    page.get_by_role("button", name="Older jobs").click()
    links = page.get_by_role("link", name="Download csv")
    expect(links).to_have_count(len(asked))
    labels = page.locator(".job > p").all_inner_texts()
    names = [link.get_attribute("download") for link in links.all()]
    assert len(set(labels)) == len(set(names)) == len(asked)
    assert "jobs within 30 min" in labels[-1] and "between points cells" in labels[-1]
    assert names[-1].startswith("rows-accessibility-jobs-within-30-min-leaving-")
    assert "with demand weekday" in labels[4] and names[0].endswith("-5-min-to-change.csv")
