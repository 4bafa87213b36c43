"""Who may ask, and what can be reached, on a server that the tests start."""

import re
import socket

import pytest
import soundfile
from mixtures import RATE, noise
from pulse_server import wait_for
from websockets.exceptions import InvalidStatus

from flowbss.studio.routes import files, graphs, page, results, runs
from flowbss.studio.uploads import MOST_BYTES

ROUTES = [
    (re.sub(r"\{[^}]*\}", "0", route.path), b"{}" if "POST" in getattr(route, "methods", ()) else None)
    for module in (files, graphs, page, results, runs)
    for route in module.router.routes
]
COPY = """
args: {input: in.wav, output: out, record: ""}
nodes:
  source: {type: AudioSource, INPUT: $input}
  sink: {type: Sink, OUTPUT: $output}
links: [source -> sink]
"""


@pytest.fixture(scope="module", autouse=True)
def outside(studio):
    """A folder beside the studio's, with links that lead there. No test changes it."""
    place = studio.folder.with_name("outside")
    place.mkdir()
    for folder in (place, studio.folder):
        soundfile.write(folder / "in.wav", noise(2, 4000).T, RATE)
    (place / "secret.yaml").write_text("nodes: {hidden_word: {type: Join}}\n")
    (studio.folder / "door").symlink_to(place)
    (studio.folder / "linked.wav").symlink_to(place / "in.wav")
    (studio.folder / "linked.yaml").symlink_to(place / "secret.yaml")
    before = {path: path.read_bytes() for path in place.iterdir()}
    yield place
    assert {path: path.read_bytes() for path in place.iterdir()} == before
    assert sorted(path.name for path in place.parent.iterdir()) == ["folder", "outside"]


def test_the_first_line_is_a_loopback_address_that_serves_the_page(studio):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", studio.address)
    answer = studio.ask("/")
    assert answer.status == 200
    assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]
    assert "Set-Cookie" not in answer.headers
    assets = set(re.findall(r'"(/page/[^"?]+)\?', answer.data.decode()))
    assert {"/page/main.js", "/page/player.js", "/page/libraries/bundle.js"} <= assets
    assert {studio.ask(asset).status for asset in assets} == {200}
    assert b"@xyflow/react" in studio.ask("/page/libraries/licences.txt").data


@pytest.mark.parametrize("token", [None, "", "wrong", "é"])
def test_no_route_answers_without_the_token(studio, token):
    assert len(ROUTES) > 20
    for route, body in [*ROUTES, ("/page/main.js", None), ("/nowhere", None)]:
        assert studio.ask(route, body, token=token).status == 401, route


@pytest.mark.parametrize(
    "header", ["Host: studio.test", "Host: studio.test:{}", "Origin: http://studio.test", "Origin: null"]
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(studio, header):
    for route, body in ROUTES:
        assert studio.ask(route, body, [header.format(studio.port).split(": ")]).status == 403, route


def test_the_socket_needs_the_token_and_the_own_origin(studio):
    for options in ({"query": ""}, {"query": "token=wrong"}, {"origin": "http://127.0.0.1:1"}):
        with pytest.raises(InvalidStatus, match="403"), studio.socket(**options):
            pass
    with studio.socket(origin=f"http://127.0.0.1:{studio.port}") as own:
        assert own.ping().wait(60)


def test_the_listing_leaves_out_links_that_lead_outside(studio):
    names = {each["path"] for each in studio.api("files")["files"]}
    assert "in.wav" in names
    assert not {name for name in names if name.startswith(("linked", "door"))}


@pytest.mark.parametrize("place", ["../outside", "door", "{}", "new/../../outside"])
def test_nothing_outside_the_folder_is_opened_saved_or_run(studio, outside, place):
    place, draft = place.format(outside), {"source": "graph.yaml", "text": COPY}
    refusals = [
        studio.refusal("graphs/open", {"source": f"{place}/secret.yaml", "bypass": []}),
        studio.refusal("graphs/save", {"draft": draft, "name": f"{place}/new.yaml"}),
        studio.refusal(
            "graphs/save", {"draft": draft | {"parts": {f"{place}/p.yaml": COPY}}, "name": "g.yaml"}
        ),
        studio.refusal("runs/isolate", {"inputs": [f"{place}/in.wav"]}),
    ]
    for text in (
        COPY.replace("$input", f"{place}/in.wav"),
        COPY.replace("$output", f"{place}/out"),
        COPY.replace("$input", f"in.wav, RECORD: {place}/copy.wav"),
        COPY.replace("$input", f"in.wav, ARRAY: {place}/secret.yaml"),
        COPY.replace("type: Sink", f"type: {place}/secret.yaml"),
    ):
        review = studio.api("graphs/check", draft | {"text": text})["review"]
        assert "hidden_word" not in str(review)
        refusals.append(str(review["faults"]))
    assert all("outside the studio's folder" in each.replace("\\'", "'") for each in refusals), refusals


@pytest.mark.parametrize("args", [{"input": "linked.wav"}, {"output": "door/out"}, {"output": "-"}])
def test_a_run_is_held_to_the_folder_too(studio, args):
    job = studio.run(COPY, **args)
    assert job["state"] == "failed"
    assert "outside the studio's folder" in job["error"]


def test_a_linked_graph_is_not_saved_through(studio):
    draft = {"source": "graph.yaml", "text": COPY}
    assert "outside" in studio.refusal("graphs/save", {"draft": draft, "name": "linked.yaml"})


@pytest.mark.parametrize(
    "route", ["/page/../guard.py", "/page/%2e%2e/guard.py", "/api/results/%2e%2e", "/docs"]
)
def test_only_the_pages_own_files_are_served(studio, route):
    assert studio.ask(route).status in (400, 404)


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../outside/up.wav", "up.wav"),
        ("C:\\takes\\win.wav", "win.wav"),
        (".hidden.wav", "hidden.wav"),
        ("-o <b>\n.wav", "o _b__.wav"),
        ("é" * 300 + ".wav", "é" * 75 + ".wav"),
    ],
)
def test_an_upload_lands_in_uploads_whatever_its_name(studio, name, kept):
    assert studio.api("uploads", b"sound", name=name)["path"] == f"uploads/{kept}"
    assert (studio.folder / "uploads" / kept).read_bytes() == b"sound"


def test_an_upload_replaces_nothing_and_is_not_kept_twice(studio, outside):
    first, second, again = (
        studio.api("uploads", data, name="take.wav")["path"] for data in (b"a", b"b", b"a")
    )
    assert (first, second, again) == ("uploads/take.wav", "uploads/take_2.wav", "uploads/take.wav")
    (studio.folder / "uploads/trap.wav").symlink_to(outside / "new.wav")
    assert studio.api("uploads", b"c", name="trap.wav")["path"] == "uploads/trap_2.wav"


def test_a_program_is_not_taken(studio):
    assert "not named like a recording" in studio.refusal("uploads", b"print()", name="numpy.py")


def test_what_is_too_large_is_refused_before_it_is_read(studio):
    answer = studio.ask("/api/uploads", b"", {"Content-Length": MOST_BYTES + 1}, name="huge.wav")
    assert (answer.status, "8 GB" in answer.json["error"]) == (413, True)
    assert studio.ask("/api/graphs/check", b"", {"Content-Length": 10**8}).status == 413


def test_an_upload_is_on_disk_as_it_comes_and_leaves_nothing_if_it_breaks_off(studio):
    def drafts():
        return list(studio.folder.glob("uploads/*cut*"))

    with socket.create_connection(("127.0.0.1", studio.port)) as connection:
        head = f"POST /api/uploads?name=cut.wav&token={studio.token} HTTP/1.1\r\n"
        head += f"Host: 127.0.0.1:{studio.port}\r\n"
        connection.sendall(f"{head}Content-Length: 9000000\r\n\r\n".encode() + bytes(1_000_000))
        wait_for(lambda: any(path.stat().st_size > 900_000 for path in drafts()))
    wait_for(lambda: not drafts())


@pytest.mark.parametrize("body", [b"{", b"[]", b'{"source": "\\ud800", "text": "\\ud800"}', b"\xff"])
def test_a_malformed_request_gets_a_sentence(studio, body):
    for route in ("graphs/check", "graphs/open", "runs/isolate"):
        answer = studio.ask(f"/api/{route}", body, {"Content-Type": "application/json"})
        assert (answer.status, bool(answer.json["error"])) == (400, True)


def test_the_command_refuses_a_taken_port_and_a_missing_folder(studio, command):
    status, out, err = command("studio", "--port", studio.port, "--no-browser")
    assert (status, out, "another program has it" in err) == (2, "", True)
    status, out, err = command("studio", "nowhere", "--no-browser")
    assert (status, out, "nowhere is not a folder" in err) == (2, "", True)
