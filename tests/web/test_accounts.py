import re

import pytest

from evenhand.store.accounts import members, passes
from tests.world import PASSWORD, Api, World, inputs, words

EMAIL = "admin@co-op.example"


def test_the_founding_link_works_once_and_only_while_nobody_has_an_account(world):
    stale, link = passes.founding_link(world.store), passes.founding_link(world.store)
    browser, details = (
        world.browser(),
        {"organisation": "Flat 4", "name": "Zoë", "email": "Zoe@Example.org"},
    )
    assert browser.get(stale).status_code == 404
    refused = browser.post(link, details, password="short")
    assert (refused.status_code, inputs(refused)["name"]) == (422, "Zoë")
    browser.post(link, details, password=PASSWORD)
    assert "Flat 4" in browser.text("/settings")
    assert (browser.get(link).status_code, passes.founding_link(world.store)) == (404, None)
    assert members.by_email(world.store, "zoe@example.org").password_hash.startswith("$argon2id$")


def test_the_founding_link_ends_when_anyone_joins_another_way(small_world):
    link = passes.founding_link(small_world.store)
    small_world.browser("admin")
    assert small_world.browser().get(link).status_code == 404


def test_sign_in_is_throttled_and_recovers(world):
    world.browser("admin")
    browser = world.browser()
    answers = [
        browser.post("/sign-in", email=EMAIL, password="guess").status_code for _ in range(9)
    ]
    assert answers == [422] * 8 + [429]
    assert browser.post("/sign-in", email=EMAIL, password=PASSWORD).status_code == 429
    world.wait(minutes=16)
    assert browser.post("/sign-in", email=EMAIL, password=PASSWORD).status_code == 303


def test_sign_in_returns_only_to_this_site(small_world):
    small_world.browser("admin")
    for asked, given in (
        ("/log", "/log"),
        ("//evil.example", "/"),
        ("/\\evil.example", "/"),
        ("https://evil.example", "/"),
    ):
        assert (
            small_world.browser()
            .post(f"/sign-in?next={asked}", email=EMAIL, password=PASSWORD)
            .location
            == given
        )


def test_a_reset_link_changes_the_password_once_and_ends_other_sessions(world):
    before = world.browser("admin")
    with world.writing() as scope:
        expired = passes.reset_link(scope, members.members(scope)[0].id)
    world.wait(hours=2)
    assert world.browser().get(expired).status_code == 404
    with world.writing() as scope:
        link = passes.reset_link(scope, members.members(scope)[0].id)
    assert world.browser().post(link, password="another long one").status_code == 303
    assert before.get("/").status_code == 302
    assert world.browser().post(link, password="a third long one").status_code == 404
    assert (
        world.browser().post("/sign-in", email=EMAIL, password="another long one").status_code
        == 303
    )


def test_a_copied_cookie_is_worthless_after_signing_out(small_world):
    browser, thief = small_world.browser("admin"), small_world.browser()
    thief.client.set_cookie("evenhand", browser.client.get_cookie("evenhand").value)
    assert thief.get("/").status_code == 200
    browser.post("/sign-out")
    assert thief.get("/").status_code == 302


def test_the_last_admin_cannot_be_removed_or_demoted(small_world):
    admin = small_world.browser("admin")
    route = re.search(r"/settings/members/\w+", admin.get("/settings").text)[0]
    for response in (
        admin.post(f"{route}/remove"),
        admin.post(f"{route}/role", new_role="auditor"),
    ):
        assert (response.status_code, "needs an admin" in words(response)) == (409, True)


def test_cookies_and_headers_are_strict(small_world):
    response = small_world.app.test_client().get("/sign-in", base_url="https://localhost")
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(response.headers["Set-Cookie"].split("; "))
    policy = response.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy


def test_links_are_right_behind_a_proxy_and_a_client_cannot_pose_as_one(tmp_path):
    forwarded = {
        "X-Forwarded-Proto": "https",
        "X-Forwarded-Host": "coop.example",
        "X-Forwarded-Prefix": "/fair",
    }
    for proxies, root in ((1, "https://coop.example/fair/p/"), (0, "http://localhost/p/")):
        with World(tmp_path, proxies=proxies) as world:
            route = f"/problems/{world.api.problem('inheritance')}/participants"
            assert (
                world.api.send("PUT", route, headers=forwarded)
                .json["items"][0]["link"]
                .startswith(root)
            )
            page = world.app.test_client().get("/sign-in", headers=forwarded).text
            assert ('href="/fair/static/base.css"' in page) == bool(proxies)


@pytest.mark.parametrize("step", ["remove", "role"])
def test_removing_or_demoting_an_admin_ends_what_they_handed_out(small_world, step):
    world = small_world
    staying, leaving = world.browser("admin", name="Stay"), world.browser("admin", name="Leave")
    stay, leave = (member["id"] for member in world.api.get("/organisation")["members"])

    def secret(response):
        return re.search('readonly value="(.*?)"', response.text)[1]

    def token(browser):
        made = browser.post("/settings/tokens", name="Script", token_role="admin")
        return Api(world.app.test_client(), secret(made))

    kept, theirs = token(staying), token(leaving)
    second = theirs.post("/tokens", {"name": "Second hand", "role": "admin"})["secret"]
    links = [
        secret(leaving.post("/settings/invitations", role="admin")),
        secret(leaving.post(f"/settings/members/{stay}/reset")),
    ]
    page = staying.text("/settings")
    assert 'demoting Leave will stop the API token "Script", the API token "Second hand"' in page
    assert "the invitation for anyone with the link, as admin" in page
    staying.post(f"/settings/members/{leave}/role", new_role="admin")
    assert [world.browser().get(link).status_code for link in links] == [200, 200]

    staying.post(f"/settings/members/{leave}/{step}", new_role="organiser")
    assert [world.browser().get(link).status_code for link in links] == [404, 404]
    theirs.get("/problems", 401)
    Api(world.app.test_client(), second).get("/problems", 401)
    kept.get("/problems", 200)


def test_a_token_that_is_made_for_a_member_ends_with_them(small_world):
    world = small_world
    world.browser("admin", name="Stay"), world.browser("admin", name="Leave")
    leave = world.api.get("/organisation")["members"][-1]["id"]
    world.api.post("/tokens", {"name": "Lost", "role": "admin", "member_id": "nobody"}, 422)
    made = world.api.post("/tokens", {"name": "Theirs", "role": "admin", "member_id": leave})
    theirs = Api(world.app.test_client(), made["secret"])
    second = theirs.post("/tokens", {"name": "Second hand", "role": "admin"})["secret"]
    world.api.send("DELETE", f"/members/{leave}")
    theirs.get("/problems", 401)
    Api(world.app.test_client(), second).get("/problems", 401)
