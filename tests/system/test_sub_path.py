"""Under a sub-path of another site, behind a real nginx that refuses every other path."""

import html
import re
import threading
from urllib.parse import urljoin, urlsplit

import pytest
import requests
from werkzeug.exceptions import MethodNotAllowed
from werkzeug.serving import make_server

from benchmarks.installation import Client, Installation
from benchmarks.servers import free_port, wait_for
from evenhand.store.accounts import passes
from tests.conftest import running
from tests.data import example
from tests.proxies import Nginx
from tests.smtp import smtp_server
from tests.world import PASSWORD, World

ADDRESS = re.compile(r'[\w-]+="((?:/|http://127\.0\.0\.1)[^"]*)"')
"""In any attribute, since scripts take their addresses from data- attributes."""


def send_form(browser, page, **fields):
    """The page's last form, which is not the one for signing out."""
    action = re.findall('<form method="post" action="(.*?)"', page.text)[-1]
    token = re.search('name="csrf_token" value="(.*?)"', page.text)[1]
    return browser.post(urljoin(page.url, html.unescape(action)), {"csrf_token": token, **fields})


def join(browser, link):
    fields = {"name": "Robin", "email": "robin@example.org", "password": PASSWORD}
    return send_form(browser, browser.get(link), **fields)


def crawl(browser, routes, root, *starts):
    """Follow one address of each route. Returns the routes, having seen none lead outside."""
    waiting, seen = list(starts), set()
    while waiting:
        address = waiting.pop()
        assert f"{address}/".startswith(f"{root}/")
        path = urlsplit(address.removeprefix(root)).path
        try:
            endpoint, _ = routes.match(path or "/")
        except MethodNotAllowed:
            continue
        if (route := path if endpoint == "static" else endpoint) in seen:
            continue
        seen.add(route)
        answer = browser.get(address)
        # An address for a script to complete is refused as it stands, but not by nginx.
        assert answer.status_code not in (410, 500), address
        if "html" in answer.headers.get("Content-Type", ""):
            waiting += [urljoin(address, html.unescape(a)) for a in ADDRESS.findall(answer.text)]
    return seen


def test_pages_files_cookies_redirects_emails_and_openapi_stay_under_it(tmp_path, small_world):
    port = free_port()
    with (
        running(Nginx, f"location /rota/ {{ proxy_pass http://127.0.0.1:{port}/; }}") as nginx,
        smtp_server() as inbox,
        Installation(
            tmp_path / "site",
            port=port,
            public_url=(root := f"http://127.0.0.1:{nginx.port}/rota"),
            smtp_url=f"smtp://127.0.0.1:{inbox.port}",
        ) as site,
    ):
        site.serve()
        browser, client = requests.Session(), Client(root, site.client().token)
        assert join(browser, site.run("invite", "--org", "Co-op").stdout.strip()).url == f"{root}/"
        assert [cookie.path for cookie in browser.cookies] == ["/rota"]

        browser.cookies.clear()
        page = browser.get(f"{root}/settings")
        page = send_form(browser, page, email="robin@example.org", password=PASSWORD)
        assert page.url == f"{root}/settings"

        document = example("flat-chores")
        document["schedule"] |= {"start": "2020-01-06T09:00"}
        problem = client.problem(document)
        job = client.when(client.submit(problem, "lottery"))["id"]
        person = client.json("PUT", f"/problems/{problem}/participants")["items"][0]
        client.json("POST", f"/participants/{person['id']}/email", {"email": "zoe@example.org"})
        assert person["link"] in wait_for(lambda: inbox[:1])[0].get_content()
        client.json("PUT", f"/rotas/{problem}", {"lead_hours": 0})
        wait_for(
            lambda: any(
                period["published"]
                for period in client.json("GET", f"/rotas/{problem}/periods")["items"]
            )
        )

        assert client.json("GET", "/openapi.json")["servers"] == [{"url": root}]
        starts = [f"{root}/", f"{root}/runs/{job}", f"{root}/api/v1/docs", person["link"]]
        seen = crawl(browser, small_world.app.url_map.bind(""), root, *starts)
        assert len(seen) > 30
        assert {"/static/base.css", "/static/ranking.js", "api_docs.asset"} <= seen


@pytest.mark.parametrize(
    ("prefix", "upstream", "declared"),
    [
        pytest.param("/our/rota", ";", True, id="the proxy keeps the prefix"),
        pytest.param("/rotas", "/;", True, id="the prefix is also a page"),
        pytest.param("/rota", "/; proxy_set_header X-Forwarded-Prefix /rota;", False, id="header"),
    ],
)
def test_each_way_of_setting_up_the_proxy(tmp_path, prefix, upstream, declared):
    port = free_port()
    location = f"location {prefix}/ {{ proxy_pass http://127.0.0.1:{port}{upstream} }}"
    with running(Nginx, location) as nginx:
        root, browser = f"http://127.0.0.1:{nginx.port}{prefix}", requests.Session()
        with World(tmp_path, public_url=root if declared else "", proxies=1) as world:
            server = make_server("127.0.0.1", port, world.app)
            threading.Thread(target=server.serve_forever, args=[0.02]).start()
            try:
                with world.writing() as scope:
                    link = passes.invite(scope, None, "admin")
                assert join(browser, root + urlsplit(link).path).url == f"{root}/"
                assert "<h1>Rotas" in browser.get(f"{root}/rotas").text
                [named] = browser.get(f"{root}/api/v1/openapi.json").json()["servers"]
                assert urljoin(root, named["url"]) == root
            finally:
                server.shutdown()
                server.server_close()
