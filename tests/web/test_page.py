"""The page around its views: uploads, tabs, jobs, keys and messages."""

import json
import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from solver.timetables.model.plan_only import JOB_OF_THE_PLAN
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import tables, zipped


def as_file(name, content):
    return {"name": name, "mimeType": "", "buffer": content}


def choose_file(page, name, content):
    page.goto("/")
    page.get_by_label("Choose a file").set_input_files(as_file(name, content))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, scope, label):
    with page.expect_download() as started:
        scope.get_by_role("link", name=label).first.click()
    return started.value.suggested_filename, Path(started.value.path()).read_text()


def test_the_example_opens_and_tabs_keep_their_place(page):
    page.goto("/")
    press(page, "Load the example")
    tabs = page.get_by_role("navigation", name="Views")
    tabs.get_by_role("link", name="Station").click()
    expect(page).to_have_url(re.compile("view=station&station=ALD"))
    expect(tabs.locator("[aria-current]")).to_have_text("Station")
    tabs.get_by_role("link", name="Planner").click()
    expect(page).to_have_url(re.compile("from=ALD&to=JUN"))
    page.get_by_role("link", name="← Uploads").click()
    expect(page.get_by_role("region", name="Timetables")).to_contain_text("14 stations")
    page.goto("/?timetable=gone")
    expect(page.get_by_role("alert")).to_have_text("There is no timetable 'gone'.")


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("empty.csv", b" ", r"^The file is empty\. Choose another file\.$"),
        ("cut.zip", EXAMPLE_FEED.read_bytes()[:99], r"^The zip file is damaged.*\)\. Download or save"),
        ("trains.csv", b"from,to,departure,arrival\na,b,8:00,9:00\nb,c,9:61,10:00\n", "line 3, column departure"),
        ("edges.zip", zipped({"edges.csv": b"a,b,1\nb,c,2\nc,d,x\n"}), "“Leave out bad rows”.*line 3"),
        ("part.zip", zipped({"stops.txt": b"stop_id\nA\n", "trips.txt": b"trip_id\nt\n"}), "not a whole GTFS feed"),
    ],
    ids=["empty", "cut", "bad time", "zipped edges", "part of a feed"],
)
def test_a_refusal_tells_the_true_cause(page, name, content, text):
    choose_file(page, name, content)
    expect(page.get_by_role("alert")).to_have_text(re.compile(text))


def test_an_error_about_columns_opens_their_options(page):
    choose_file(page, "wide.csv", b"1,2,30,45\n")
    expect(page.get_by_role("alert")).to_have_text(re.compile(r"^There are 4 columns[^\[`]*from 1.$"))
    page.get_by_label("Columns for from, to and weight").fill("2,1,3")
    page.get_by_label("Duration column").fill("4")
    page.get_by_label("It holds arrivals").check()
    press(page, "Send it again")
    expect(page.get_by_role("heading", level=1)).to_have_text("wide.csv (columns 2,1,3,4)")
    expect(page.locator(".heading")).to_contain_text("first edge from 2 to 1 at 30, arriving 45")


def test_a_file_that_changes_between_two_tries_is_asked_for_again(page, tmp_path):
    file = tmp_path / "mended.csv"
    file.write_text("a,b,1\nb,c,2\nc,mended,x\n")
    os.utime(file, (1e9, 1e9))
    page.goto("/")
    page.get_by_label("Choose a file").set_input_files(file)
    expect(page.get_by_role("alert")).to_contain_text("line 3")
    file.write_text("a,b,1\nb,c,2\nc,mended,33\n")
    with page.expect_file_chooser() as chooser:
        press(page, "Send it again")
    expect(page.get_by_role("alert")).to_contain_text("choose it again")
    chooser.value.set_files(file)
    expect(page.locator(".heading")).to_contain_text("3 edges")


def test_a_dropped_folder_and_several_files_are_each_answered(page, tmp_path):
    files = {"one.zip": zipped(tables("t: A 8:00, B 9:00")), "two.zip": zipped(tables("u: C 8:00, D 9:00"))}
    files["pair.zip"] = zipped({"edges.csv": b"dropped,b,1\nb,c,2\n"})
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "feed").mkdir()
    page.goto("/")
    expect(page.get_by_label("Choose a file")).to_be_attached()
    browser = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(tmp_path / name) for name in ["feed", *files]], "dragOperationsMask": 1}
    for step in "dragEnter", "dragOver", "drop":
        browser.send("Input.dispatchDragEvent", {"type": step, "x": 200, "y": 100, "data": data})
    expect(page.get_by_role("alert")).to_have_text("“feed” is a folder. Zip it, and drop the zip here.")
    expect(page.get_by_role("region", name="Graphs")).to_contain_text("pair.zip")
    press(page, "Join the 2 feeds into one timetable")
    expect(page.locator(".heading")).to_contain_text("2 feeds · 4 stations")


def test_scenarios_stand_under_their_base_and_deleting_asks_first(page, client):
    image = "<img src=x onerror=alert(1)>"
    base = upload(
        client, zipped(tables("t: A 7:00, B 9:00", "u: B 7:00, A 9:00", f"{image}: A 8:00")), "timetables", name=image
    )
    scenario = {"name": "Without t", "changes": [{"type": "remove", "trips": ["t"]}]}
    ok(client.post(f"/v1/timetables/{base['id']}/scenarios", json=scenario), 201)
    page.goto(f"/?timetable={base['id']}")
    page.locator(".heading summary").click()
    expect(page.get_by_text(f"fewer than two calls were left out. ({image})")).to_be_visible()
    page.goto("/")
    expect(page.locator(".uploads li li").filter(has_text="Without t")).to_contain_text("a scenario with 1 change")
    press(page, f"Delete {image}")
    expect(page.get_by_role("alert")).to_contain_text("Delete them first")
    for name in "Without t", image:
        press(page, f"Delete {name}")
        press(page, "Keep it")
        press(page, f"Delete {name}")
        press(page, "Delete for good")
        expect(page.get_by_role("link", name=name)).to_have_count(0)
    assert client.get(f"/v1/timetables/{base['id']}").status_code == 404


def test_a_reopened_upload_has_its_jobs_and_each_download_says_what_it_holds(page, client):
    graph = upload(client, "a,b,7\nb,held,7\n", name="held.csv")
    ok(client.post(f"/v1/graphs/{graph['id']}/jobs?wait=60", json={"strict": True}), 202)
    page.goto(f"/?graph={graph['id']}")
    strict, plain = page.locator(".job").nth(0), page.locator(".job").nth(1)
    expect(strict).to_contain_text("Earliest arrivals in the units of the weights, increasing weights")
    name, text = download(page, strict, "Download json")
    assert (name, json.loads(text)["values"][0]) == ("held-earliest-arrivals-increasing-weights.json", [None, 7, None])
    name, text = download(page, plain, "Download json")
    assert (name, json.loads(text)["values"][0]) == ("held-earliest-arrivals.json", [None, 7, 7])


def test_a_running_job_outlasts_a_network_cut_and_can_be_cancelled(page, client):
    graph = upload(client, "a,running,1\n")
    job, cut = graph["job"] | {"status": "running", "progress": 40, "result": None}, [True]

    def answer(route):
        if route.request.method == "DELETE":
            job["status"] = "cancelled"
        if cut:
            route.abort()
        else:
            route.fulfill(json=job)

    # No real job is both slow enough to catch and cheap enough for a test.
    page.route(re.compile(r"/v1/jobs\?"), lambda route: route.fulfill(json={"items": [job], "total": 1}))
    page.route(re.compile(rf"/v1/jobs/{job['id']}(\?|$)"), answer)
    page.goto(f"/?graph={graph['id']}")
    row = page.locator(".job")
    expect(row.get_by_role("alert")).to_contain_text("cannot be reached")
    cut.clear()
    row.get_by_role("button", name="Cancel").click()
    expect(row).to_contain_text("The job was cancelled.")
    expect(row.get_by_role("alert")).to_have_count(0)


def test_a_graph_too_large_for_a_matrix_says_so(page, client):
    graph = upload(client, {"edges": [["a", "b", 1]], "vertices": list(map(str, range(150_000)))}, solve=False)
    page.goto(f"/?graph={graph['id']}")
    press(page, "Solve all pairs as set above")
    expect(page.get_by_role("alert").filter(has_text="too large for a whole matrix")).to_contain_text("still work")
    client.delete(f"/v1/graphs/{graph['id']}")


def test_the_list_comes_back_with_the_network(page, client):
    upload(client, "a,online,1\n", name="online.csv")
    page.route("**/v1/**", lambda route: route.abort())
    page.goto("/")
    expect(page.get_by_role("button", name="Try again")).to_be_visible()
    page.unroute("**/v1/**")
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.get_by_role("link", name="online.csv")).to_be_visible()


def test_messages_lose_the_terms_of_the_api(page):
    messages = {
        "`depart_at` is outside the period. Give another `depart_at`.": (
            "The departure time is outside the period. Give another departure time."
        ),
        "There is no column `to`. The rows are ['a', 'b'].": "There is no column “to”. The rows are “a, b”.",
        "9 jobs are under way (APNP_MAX_QUEUED_JOBS). Try again later.": "9 jobs are under way. Try again later.",
        "It was not renewed within its `max_age`.": "It was not renewed within its time limit.",
        "There is no job 'x'. GET /v1/jobs lists them.": "There is no job 'x'.",
        JOB_OF_THE_PLAN.message: (
            "This result is of the planned timetable. Live delays and cancellations are not in it."
        ),
    }
    page.goto("/")
    translate = "async texts => texts.map((await import('./static/shared/advice.js')).plain)"
    assert page.evaluate(translate, list(messages)) == list(messages.values())


def test_a_mistyped_key_replaces_nothing_and_a_key_can_be_forgotten(page, keyed):
    def give(key, fault=None):
        page.get_by_label("Key", exact=True).fill(key)
        page.keyboard.press("Enter")
        if fault:
            expect(page.get_by_role("dialog")).to_contain_text(fault)
        else:
            expect(page.get_by_role("dialog")).to_be_hidden()

    writer = {"Authorization": "Bearer write-secret"}
    graph = ok(keyed.client.post("/v1/graphs?wait=60", content="a,b,1\n", headers=writer), 202)
    page.goto(f"{keyed.url}/?graph={graph['id']}")
    give("wrong", "not known")
    give("read-secret")
    press(page, "Solve all pairs as set above")
    give("read-secret", "That key may only read.")
    give("write-secert", "not known. Your earlier key is kept.")
    press(page, "Cancel")
    assert download(page, page, "Download csv")[1].startswith("from,to,opt")
    press(page, "Change key")
    give("write-secret")
    press(page, "Solve all pairs as set above")
    expect(page.get_by_text("That is solved already")).to_be_visible()
    assert "secret" not in page.url
    press(page, "Change key")
    press(page, "Forget my key")
    expect(page.get_by_role("dialog")).to_contain_text("needs a key")


def test_streets_that_are_chosen_with_a_feed_become_part_of_it(page):
    page.goto("/")
    page.get_by_label("Choose a file").set_input_files([EXAMPLE_FEED.with_suffix(".osm.pbf"), EXAMPLE_FEED])
    expect(page.locator(".heading")).to_contain_text("streets © OpenStreetMap contributors")
