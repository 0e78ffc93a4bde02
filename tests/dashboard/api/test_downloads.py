import json
import tempfile
from email.message import EmailMessage
from urllib.parse import unquote

import pytest

from tests.dashboard.access.site import holder_of, keep_test, signed_in, with_users


def fetch(client, url, **query):
    with client.get(url, query_string=query) as reply:
        reply.get_data()
        return reply


@pytest.mark.parametrize(
    ("format", "mark"),
    [
        ("csv", b"axial_load"),
        ("xlsx", b"PK"),
        ("json", b'"A"'),
        ("ags", b"GROUP"),
        ("pdf", b"%PDF"),
    ],
)
def test_a_test_is_downloaded_and_leaves_no_file(client, format, mark, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    reply = fetch(client, "/api/tests/A/export", format=format)
    assert reply.status_code == 200 and mark in reply.data
    header = EmailMessage()
    header["Content-Disposition"] = reply.headers["Content-Disposition"]
    assert (header.get_content_disposition(), header.get_filename()) == (
        "attachment",
        f"A.{format}",
    )
    assert isinstance(json.loads(reply.headers["Soildaq-Remarks"]), list)
    assert not list(scratch.iterdir())


def test_a_set_and_a_project_hold_their_own_tests(client, laboratory):
    keep_test(laboratory, "B", sample="U2")
    keep_test(laboratory, "C", project="P2")

    def names(**query):
        reply = fetch(client, "/api/export", format="json", **query)
        return sorted(test["name"] for test in reply.json["tests"])

    assert names(project="P1") == ["A", "B"]
    assert names(set="P1 BH1 U2 unconfined") == ["B"]
    for query, status in (
        ({"format": "json"}, 400),
        ({"format": "json", "project": "P1", "set": "S"}, 400),
        ({"format": "csv", "project": "P1"}, 400),
        ({"format": "../x", "project": "P1"}, 400),
        ({"format": "json", "project": "P9"}, 404),
    ):
        assert fetch(client, "/api/export", **query).status_code == status, query


def test_a_link_exports_its_test_but_not_its_set_or_project(client, laboratory):
    with_users(laboratory)
    holder = holder_of(client.application, test="A")
    assert fetch(holder, "/api/tests/A/export", format="json").status_code == 200
    for query in ({"project": "P1"}, {"set": "P1 BH1 U1 unconfined"}):
        assert fetch(holder, "/api/export", format="json", **query).status_code == 404


def test_those_who_only_watch_can_have_every_format(client, laboratory):
    with_users(laboratory)
    app = client.application
    for watcher in (signed_in(app, "vic"), holder_of(app, test="A")):
        for format in ("csv", "xlsx", "json", "ags", "pdf"):
            assert fetch(watcher, "/api/tests/A/export", format=format).status_code == 200, format


def test_a_name_stays_a_harmless_file_name(client, laboratory):
    name = '../Şişli";\r\nSet-Cookie: a=b\u202e'
    keep_test(laboratory, "B", project=name)
    reply = fetch(client, "/api/export", format="json", project=name)
    _, plain, exact = reply.headers["Content-Disposition"].split("; ")
    assert plain == 'filename="-_i_li-_--Set-Cookie- a_b-.json"'
    assert unquote(exact) == "filename*=UTF-8''-Şişli-;--Set-Cookie- a=b-.json"


def test_a_stray_space_leaves_no_test_out_of_its_project(client, laboratory):
    keep_test(laboratory, "B", project="P1 ")
    reply = fetch(client, "/api/export", format="json", project="P1")
    assert sorted(test["name"] for test in reply.json["tests"]) == ["A", "B"]
