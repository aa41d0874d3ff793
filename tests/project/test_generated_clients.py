"""Clients generated from /openapi.json compile, and work against the service. Their programs are in clients/."""

import json
import os
import re

import pytest

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.doc_examples import broken_promises
from tests.support.programs import GENERATORS, run, with_clients

START_TYPESCRIPT = """
import { readFileSync } from "node:fs";
import { run } from "./planner.js";
console.log(JSON.stringify(await run(process.argv[1], new Blob([readFileSync(process.argv[2])]))));
"""


def run_python(*arguments, folder):
    path = f"{GENERATORS / 'bin'}:{os.environ['PATH']}"  # the generator formats with ruff
    return run(GENERATORS / "bin" / "python", *arguments, folder=folder, PATH=path)


def documented(language, service):
    """The example in the docs. test_docs.py leaves it out, since it needs a generated client."""
    (code,) = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)
    return code.replace("http://127.0.0.1:8000", service.url)


@pytest.fixture(scope="module")
def document(service):
    return ok(service.client.get("/openapi.json"))


@pytest.fixture(scope="module")
def folder(document, tmp_path_factory):
    folder = with_clients(tmp_path_factory.mktemp("clients"))
    (folder / "openapi.json").write_text(json.dumps(document))
    return folder


@pytest.fixture(scope="module")
def python_client(folder):
    options = "--path=openapi.json", "--meta=none", "--output-path=apnp_client", "--fail-on-warning"
    run_python("-m", "openapi_python_client", "generate", *options, folder=folder)


@pytest.fixture(scope="module")
def feed_id(service):
    return upload(service.client, EXAMPLE_FEED.read_bytes(), "timetables")["id"]


@pytest.fixture
def expected(feed_id):
    """From examples/lakeland: the 08:00 from Alder Bay takes 12 minutes to Birchfield."""
    return {
        "ids": [feed_id, feed_id],
        "source_size": EXAMPLE_FEED.stat().st_size,
        "status": "succeeded",
        "values": [[720]],
        "csv": "from,to,travel_time\nALD,BIR,720\n",
        "marks": ["PAR1", "PK"],
        "arrival": "2030-05-06T17:55:00+02:00",
        "legs": ["walk", "IC", "R2", "walk", "Ferry"],
        "live_source": "planner",
        "edge_counts": [1, 2],
        "refusals": [404, 422],
    }


@pytest.mark.usefixtures("python_client")
def test_the_python_client(service, folder, expected):
    done = run_python("planner.py", service.url, EXAMPLE_FEED, folder=folder)
    assert json.loads(done.stdout) == expected


@pytest.mark.usefixtures("python_client")
def test_the_python_client_reads_every_timetable_query_whole(service, folder, document, feed_id):
    own = {name: path for name, path in document["paths"].items() if "/motis/" not in name}
    queries = [path["get"] for name, path in own.items() if "{timetable_id}/" in name and "get" in path]
    done = run_python("every_query.py", service.url, feed_id, folder=folder)
    assert sorted(done.stdout.split()) == sorted(query["operationId"] for query in queries)


@pytest.mark.usefixtures("python_client")
def test_the_python_example_in_the_docs(service, folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    code = documented("py", service)
    assert "#>" in code
    assert broken_promises([(code, run_python("-c", code, folder=folder).stdout)]) == []


def test_the_typescript_client(service, folder, expected):
    programs = folder / "node_modules" / ".bin"
    options = "--output=apnp.ts", "--default-non-nullable=false"
    generated = run(programs / "openapi-typescript", "openapi.json", *options, folder=folder)
    assert generated.stderr == "" and "⚠" not in generated.stdout
    (folder / "documented.ts").write_text(documented("ts", service))
    run(programs / "tsc", folder=folder)
    done = run("node", "--input-type=module", "--eval", START_TYPESCRIPT, service.url, EXAMPLE_FEED, folder=folder)
    assert json.loads(done.stdout) == expected


def test_every_body_and_answer_has_a_schema(document):
    for path in document["paths"].values():
        for operation in path.values():
            parts = {"body": operation["requestBody"]} if "requestBody" in operation else {}
            parts |= {status: answer for status, answer in operation["responses"].items() if status != "204"}
            for name, part in parts.items():
                schemas = [content.get("schema", {}) for content in part.get("content", {}).values()]
                typed = [schema.keys() & {"type", "$ref", "anyOf", "oneOf"} for schema in schemas]
                assert typed and all(typed), (operation["operationId"], name)
