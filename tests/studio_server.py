"""`flowbss studio` in a process of its own, and a client for it."""

import http.client
import json
import subprocess
import sys
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit


class Answer(NamedTuple):
    status: int
    headers: dict
    data: bytes

    @property
    def json(self):
        return json.loads(self.data)


class Studio:
    def __init__(self, process, folder):
        self.process, self.folder, self.address = process, folder, process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]

    def ask(self, route, body=None, headers=(), **query):
        """A POST if there is a body. `token=None` leaves the token out."""
        query = {name: value for name, value in ({"token": self.token} | query).items() if value is not None}
        headers = dict(headers)
        if isinstance(body, dict):
            body, headers["Content-Type"] = json.dumps(body), "application/json"
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(
                "GET" if body is None else "POST", f"{route}?{urlencode(query)}", body, headers
            )
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def api(self, route, body=None, **query):
        answer = self.ask(f"/api/{route}", body, **query)
        assert answer.status == 200, answer.data
        return answer.json

    def refusal(self, route, body=None, **query):
        answer = self.ask(f"/api/{route}", body, **query)
        assert 400 <= answer.status < 500, answer
        return answer.json["error"]

    def socket(self, query=None, **options):
        from websockets.sync.client import connect

        query = f"token={self.token}" if query is None else query
        proxy = {"proxy": None} if "proxy" in connect.__code__.co_varnames else {}
        return connect(f"ws://127.0.0.1:{self.port}/api/events?{query}", max_size=None, **proxy, **options)

    def awaited(self, job, condition=lambda job: job["state"] != "running"):
        """The job's first state that meets the condition."""
        with self.socket() as socket:
            while True:
                state = json.loads(socket.recv(timeout=300)).get("job")
                if state and state["id"] == job["id"] and (condition(state) or state["state"] != "running"):
                    return state

    def run(self, text, **args):
        draft = {"source": "graph.yaml", "text": text}
        return self.awaited(self.api("runs/graph", {"draft": draft, "args": args}))


@contextmanager
def running_studio(folder, errors=None):
    """`errors` is a file for its standard error."""
    words = [sys.executable, "-m", "flowbss", "studio", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, text=True) as process:
        try:
            yield Studio(process, folder)
        finally:
            process.terminate()
