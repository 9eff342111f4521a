"""The product in one process: a real database and the real application, with no broker between."""

import html
import re
from copy import copy
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from evenhand.audit.keys import Keyring
from evenhand.cli.admin import operator
from evenhand.store import schema
from evenhand.store.accounts import organisations, passes
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.store.jobs import queue, workers
from evenhand.web.api.access import RateLimit
from evenhand.web.app import create_app
from evenhand.web.context import Site
from evenhand.worker import scheduler
from evenhand.worker.consumer import drain
from tests.data import EXAMPLES, example

PASSWORD = "correct horse battery"


_built = []


def _app_for(site):
    """A copy of one application, since making its routes takes longer than most tests do."""
    _built[:] = _built or [create_app(site)]
    app = copy(_built[0])
    limit = RateLimit(site.requests_per_minute)
    app.extensions = app.extensions | {"evenhand": site, "rate_limit": limit}
    app.config = copy(app.config)
    app.secret_key = site.store.keyring.derive("cookies")
    return app


class World:
    def __init__(self, folder, database_url=None, **settings):
        self.now = datetime(2027, 1, 1, 12, tzinfo=UTC)
        engine = open_engine(database_url or f"sqlite:///{folder}/evenhand.sqlite")
        schema.upgrade(engine)
        self.store = Store(engine, Keyring(folder / "keys"), clock=lambda: self.now)
        site = Site(self.store, lambda: True, EXAMPLES, **settings)
        self.app = create_app(site) if settings else _app_for(site)
        self.api = self.client()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.store.engine.dispose()

    def writing(self, organisation="Co-op"):
        return self.store.writing(operator(self.store, organisation))

    def client(self, organisation="Co-op", role="admin"):
        with self.writing(organisation) as scope:
            return Api(self.app.test_client(), organisations.create_token(scope, role, role))

    def browser(self, role=None, organisation="Co-op", name=None):
        """A client with cookies, signed in as a new member if a role is given."""
        browser = Browser(self.app.test_client())
        if role:
            email = f"{name or role}@{organisation.lower()}.example"
            with self.writing(organisation) as scope:
                link = passes.invite(scope, email, role)
            assert (
                browser.post(link, name=name or role.title(), password=PASSWORD).status_code == 303
            )
        return browser

    def wait(self, **span):
        self.now += timedelta(**span)

    def claim(self, worker="worker"):
        workers.heartbeat(self.store, worker, 1)
        return queue.claim(self.store, worker, 1)

    def work(self, rounds=1):
        """Let the scheduler tick and a worker empty the queue, so many times."""
        for _ in range(rounds):
            scheduler.tick(self.store)
            workers.heartbeat(self.store, "worker", 1)
            drain(self.store, "worker")

    def finished(self, problem, type_="solve", **options):
        """A job that has been run, on a problem's id, a document or an example's name."""
        job = self.api.submit(self.api.problem(problem), type_, **options)
        self.work()
        return self.api.get(f"/jobs/{job}")

    def links(self, problem_id):
        found = self.api.put(f"/problems/{problem_id}/participants")["items"]
        return {entry["name"]: urlsplit(entry["link"]).path for entry in found}


class Api:
    def __init__(self, client, token):
        self.client, self.token = client, token

    def send(self, method, path, body=None, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        options |= {} if body is None else {"json": body}
        return self.client.open(f"/api/v1{path}", method=method, headers=headers, **options)

    def _json(self, method, path, body, status):
        response = self.send(method, path, body)
        assert response.status_code == status if status else response.status_code < 300, (
            response.text
        )
        return response.json

    def get(self, path, status=None):
        return self._json("GET", path, None, status)

    def post(self, path, body=None, status=None):
        return self._json("POST", path, body, status)

    def put(self, path, body=None, status=None):
        return self._json("PUT", path, body, status)

    def problem(self, problem):
        if isinstance(problem, str) and re.fullmatch("[0-9a-f]{32}", problem):
            return problem
        return self.post("/problems", example(problem) if isinstance(problem, str) else problem)[
            "id"
        ]

    def submit(self, problem_id, type_="solve", **options):
        return self.post(f"/problems/{problem_id}/jobs", {"type": type_, **options}, 202)["id"]

    def record(self, job_id):
        return self.send("GET", f"/jobs/{job_id}/record").data

    def revise(self, problem_id, change):
        stored = self.get(f"/problems/{problem_id}")
        change(stored["document"])
        self.put(f"/problems/{problem_id}?base_version={stored['version']}", stored["document"])


class Browser:
    def __init__(self, client):
        self.client, self._token, self._cookie = client, None, None

    def get(self, address):
        return self.client.get(address.removeprefix("http://127.0.0.1:8000"))

    def text(self, address):
        response = self.get(address)
        assert response.status_code == 200, response.text
        return words(response)

    def token(self):
        """It holds for as long as the session's cookie is the same."""
        if not self._token or self._cookie != self.client.get_cookie("evenhand"):
            self._token = re.search('name="csrf_token" value="(.*?)"', self.get("/sign-in").text)[1]
            self._cookie = self.client.get_cookie("evenhand")
        return self._token

    def post(self, address, fields=None, **more):
        data = {"csrf_token": self.token(), **(fields or {}), **more}
        return self.client.post(address.removeprefix("http://127.0.0.1:8000"), data=data)


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def inputs(response):
    """The name and value of each input of a page that a browser would send as it stands."""
    tags = [
        dict(re.findall(r'([\w-]+)(?:="([^"]*)")?', tag))
        for tag in re.findall("<input([^>]*)>", response.text)
    ]
    return {
        tag["name"]: html.unescape(tag.get("value", "on" if "checked" in tag else ""))
        for tag in tags
        if "name" in tag
        and (tag.get("type") not in ("checkbox", "radio", "file") or "checked" in tag)
    }
