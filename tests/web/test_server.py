import json
import tempfile
from http.client import HTTPConnection

import httpx
import pytest
from cases import REFERENCE

from vaxsurge import output, web
from vaxsurge.core.messages import InputError
from vaxsurge.core.settings import Settings
from vaxsurge.core.source import ReadOptions
from vaxsurge.web.guard import UPLOAD_LIMIT

TABLE = (REFERENCE / "long_beach.csv").read_bytes()


@pytest.fixture
def client(address):
    with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
        yield client


def read(client, options=None, **files):
    parts = {"options": (None, json.dumps(options or {})), **files}
    return client.post("/api/read", files=parts).json()


def test_a_table_is_read_once_and_then_answers_questions(client):
    table = read(client, file=("t.csv", TABLE))["table"]
    request = {"table": table, "question": "plan", "options": {"staff": "5000"}}
    assert "8,460 expected deaths" in client.post("/api/answer", json=request).json()["status"]
    assert (
        client.post("/api/download/json", json=request).json()["destinations"][0]["staff"] == 1805
    )


def test_a_saved_plan_brings_its_settings_and_its_disease(client):
    disease = ("mild.toml", b'base = "smallpox"\ndelta = 0.03\n')
    request = {"table": read(client, disease=disease)["table"], "question": "plan"}
    saved = client.post("/api/download/json", json=request | {"options": {"staff": "4000"}})
    again = read(client, file=("plan.json", saved.content))
    assert again["carried"] == {"staff": 4000}
    assert again["table"]["disease"]["delta"] == 0.03


def test_the_form_has_every_option_but_those_of_a_sweep(client):
    page = client.get("/").text
    declared = Settings.declared() | ReadOptions.declared()
    assert {name for name in declared if f'name="{name}"' not in page} == {"vary", "samples"}


def test_an_error_names_its_field_by_the_forms_label(client):
    request = {"table": read(client)["table"], "question": "plan", "options": {"staff": "-3"}}
    reply = client.post("/api/answer", json=request).json()
    assert reply["option"] == "staff"
    assert reply["error"].startswith("\u201cVaccinators\u201d is '-3'")


@pytest.mark.parametrize("body", [b"", b"[]", b'{"question": "plan"}', b'{"question": "template"}'])
def test_a_damaged_request_gets_a_message(client, body):
    for route in ("answer", "read", "download/csv"):
        assert client.post(f"/api/{route}", content=body).json()["error"]


@pytest.mark.parametrize("option", ["cases", "populations", "disease"])
def test_a_path_in_a_request_is_never_read(client, tmp_path, option):
    (path := tmp_path / "private.toml").write_text('base = "smallpox"\nname = "private words"\n')
    table = read(client)["table"]
    typed = {"table": table, "question": "plan", "options": {"staff": 9, option: str(path)}}
    assert "must be uploaded" in read(client, {option: str(path)})["error"]
    assert "must be uploaded" in client.post("/api/answer", json=typed).json()["error"]
    assert "must be an uploaded file" in read(client, **{option: (None, str(path))})["error"]
    scenario = f"{option} = {json.dumps(str(path))}".encode()
    assert "an upload may not" in read(client, file=("s.toml", scenario))["error"]
    table["disease"] = str(path)
    hidden = client.post("/api/answer", json=typed | {"options": {"staff": 9}}).json()
    assert "did not arrive whole" in hidden["error"]


def test_a_large_upload_never_touches_the_disk(client, monkeypatch):
    spilled = []
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", spilled.append)
    padded = TABLE + (b" " * 12_000 + b"\n") * 100
    assert len(read(client, file=("t.csv", padded))["places"]) == 8
    assert not spilled


def test_only_this_machines_own_page_is_answered(client, address):
    port = address.rpartition(":")[2]
    assert client.get("/", headers={"Host": f"localhost:{port}"}).status_code == 200
    assert client.get("/", headers={"Origin": address}).status_code == 200
    assert client.get("/", headers={"Host": f"other.invalid:{port}"}).status_code == 403
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
        assert client.post("/api/read", headers={"Origin": origin}).status_code == 403


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(address):
    connection = HTTPConnection(address.removeprefix("http://"), timeout=30)
    connection.request("POST", "/api/read", headers={"Content-Length": str(UPLOAD_LIMIT + 1)})
    reply = connection.getresponse()
    assert (reply.status, b"more than 300 MB" in reply.read()) == (413, True)
    connection.close()


def test_an_upload_of_no_stated_length_is_refused(client):
    assert client.post("/api/read", content=iter([b"x"])).status_code == 411


def test_it_binds_to_loopback_and_says_when_the_port_is_taken():
    with web.listen(0) as taken:
        host, port = taken.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(InputError, match=f"--port is {port}.*--port 0"):
            web.serve(port, open_browser=False)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(output, "find_spec", lambda module: None)
    with pytest.raises(InputError, match=r'pip install "\.\[web\]"'):
        web.serve(0, open_browser=False)
