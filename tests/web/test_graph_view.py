import json
from pathlib import Path

from playwright.sync_api import expect

from tests.support.calls import ok, upload
from tests.support.data import ROOT

RECORD_LABELS = """() => {
  const draw = CanvasRenderingContext2D.prototype.fillText;
  window.labels = new Set();
  CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
    labels.add(text);
    draw.call(this, text, ...place);
  };
}"""


def open_graph(page, client, content, query=""):
    page.goto(f"/?graph={upload(client, content, solve=False)['id']}{query}")
    return page.get_by_role("region", name="Path")


def test_the_heat_map_leads_to_a_path_and_the_matrix_follows_the_rules(page, client):
    path = open_graph(page, client, (ROOT / "examples" / "messages.csv").read_text() + "\n")
    heat = page.get_by_role("img", name="Earliest arrival by source and target")
    width = heat.bounding_box()["width"]
    heat.click(position={"x": 0.95 * width, "y": 0.17 * width})
    expect(path).to_contain_text("Earliest arrival: 3")
    expect(path).to_contain_text("No path from Ada reaches Eli before 3.")
    page.get_by_label("Weights must increase").check()
    expect(path).to_contain_text("Earliest arrival: 4")
    matrix = page.get_by_role("region", name="Matrix")
    matrix.get_by_role("button", name="Solve").click()
    with page.expect_download() as download:
        matrix.get_by_role("link", name="json").first.click()
    assert json.loads(Path(download.value.path()).read_text())["values"][0] == [None, 1, 3, 5, 4]


def test_measures_durations_and_waits(page, client):
    edges = [["A", "B", 1, 2], ["A", "B", 6, 1], ["B", "C", 8, 1], ["A", "C", 0, 20]]
    path = open_graph(page, client, {"edges": edges}, "&from=A&to=C")
    expect(path).to_contain_text("Earliest arrival: 9")
    expect(path.get_by_role("columnheader", name="Arrives")).to_be_visible()
    page.get_by_label("Longest wait").fill("0")
    page.keyboard.press("Enter")
    expect(path).to_contain_text("Earliest arrival: 20")
    expect(path).to_contain_text("at most 0 after that")
    for measure, said in ("Fastest", "takes 3 from leaving A"), ("Fewest hops", "at least 1 edge."):
        page.get_by_label("Measure").select_option(label=measure)
        expect(path).to_contain_text(said)
        expect(page.get_by_label("Longest wait")).to_be_disabled()
    page.go_back()
    page.reload()
    expect(path).to_contain_text("Fastest: 3")


def test_long_names_stay_whole_and_any_vertex_is_suggested(page, client):
    page.add_init_script(f"({RECORD_LABELS})()")
    open_graph(page, client, "".join(f"Vertex number {at},Vertex number {at + 1},1\n" for at in range(3000)))
    page.wait_for_function("() => labels.has('Vertex number 0')")
    page.get_by_role("combobox", name="From").fill("NUMBER 999")
    expect(page.locator("#from-vertices option")).to_have_count(1)
    expect(page.locator("#from-vertices option")).to_have_attribute("value", "Vertex number 999")


def test_vertices_that_begin_with_the_text_come_first(client):
    graph = upload(client, "ab,b.c,1\nB,x,2\n", solve=False)["id"]
    assert ok(client.get(f"/v1/graphs/{graph}/vertices?q=b")) == {"items": ["B", "b.c", "ab"], "total": 3}
    assert ok(client.get(f"/v1/graphs/{graph}/vertices?q=."))["items"] == ["b.c"]


def test_weights_stay_exact_past_53_bits_and_a_failed_request_can_be_tried_again(page, client):
    page.route("**/path?*", lambda route: route.abort(), times=1)
    path = open_graph(page, client, "a,b,9007199254740993", "&from=a&to=b")
    path.get_by_role("button", name="Try again").click()
    expect(path).to_contain_text("Earliest arrival: 9007199254740993")


def test_every_button_uses_the_form_as_it_stands(page, client):
    graph = upload(client, "a,hub,1\nhub,c,9\nhub,d,2\n")
    page.goto(f"/?graph={graph['id']}&from=a+&to=d")
    expect(page.get_by_role("region", name="Path")).to_contain_text("Earliest arrival: 2")
    page.get_by_label("Longest wait").fill("5")
    page.get_by_role("button", name="Solve all pairs").click()
    expect(page.locator(".job.chosen")).to_contain_text("waits up to 5")
    expect(page.locator(".job.chosen")).to_contain_text("4 reachable pairs")
    critical = page.get_by_role("region", name="Critical vertices")
    for wait, lost in ("8", "2"), ("1", "1"):
        page.get_by_label("Longest wait").fill(wait)
        critical.get_by_role("button", name="Find them").click()
        expect(critical.get_by_role("cell")).to_have_text(["hub", lost, "0"])
    page.reload()
    expect(critical).to_contain_text("waits up to 1")
