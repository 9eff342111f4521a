"""Every route, with each role, with no sign-in, and from another organisation."""

import io
import re
from urllib.parse import urlencode

from tests.data import example
from tests.web.furniture import MARKUP, furnish
from tests.web.subjects import names, values
from tests.world import Api

OPEN = {"static", "openapi", "api_docs", "operations", "accounts", "verification", "api_audit.keys"}
OPEN |= names("open")
BY_LINK = {"participant", "team", *names("by_link")}
FOR_ADMINS = {
    *("settings", "erasure", "api_admin"),
    *names("for_admins"),
    *("runs.review", "review.approve", "api_jobs.review_job", "api_jobs.approve_jobs"),
}
FOR_ORGANISERS = {
    *names("for_organisers"),
    *("rotas.choose_starter", "rotas.fill_starter", "api_rotas.get_team_link"),
    "editor.edit",
    "uploads.form",
    "rotas.setup",
    "batches.new",
    "problems.show_links",
    "api_problems.list_links",
}
CHANGES_NOTHING = {
    *names("changes_nothing"),
    "api_problems.preview_problem",
    "api_problems.propose_mapping",
    "api_stories.verify_file",
}
# What the first role that may act on it uses up.
PERISHABLE = {"repair_id", "request_id", "photo_id", *names("perishable")}
NOT_IDS = {"name", "key", "table", *names("not_ids")}

# A request that an admin could make, so that a refusal is for the role and not for the body.
BODIES = {
    "create_problem": example("inheritance"),
    "propose_mapping": example("inheritance"),
    "preview_problem": example("inheritance"),
    "revise_problem": example("flat-chores") | {"people": ["B"], "objective": None},
    "submit_job": {"type": "solve"},
    "email_link": {"email": "a@example.org"},
    "give_public_value": {"value": "1"},
    "review_job": {"verdict": "approved"},
    "set_rota_state": {"state": "active"},
    "amend_period": {"action": "done", "chore": 0},
    "change_role": {"role": "admin"},
    "invite": {"role": "auditor"},
    "create_token": {"name": "Spare", "role": "auditor"},
    "set_approval": {"approval_required": False},
    "erase_address": {"email": "gone@example.org"},
    "approve_jobs": {"jobs": []},
    "set_estate": {"heirs_see_all": True},
    "claim_duty": {"person": "B"},
    "accept_offer": {"person": "B"},
    "review_offer": {"verdict": "rejected"},
    "review_absence": {"verdict": "rejected"},
    "create_batch": {"problems": [example("inheritance")]},
    **values("bodies"),
}
FORM = {
    "purpose": "solve",
    "action": "done",
    "chore": "0",
    "state": "active",
    "new_role": "admin",
    "role": "auditor",
    "pasted_items": "x",
    "pasted_people": "B",
    "kind": "goods",
    "seen": "1",
    "base": "1",
    "verdict": "rejected",
    **values("form"),
}
QUERY = urlencode({"person": "B", "item": "Vase", "base_version": 1, **values("query")})


def routes(world, arguments):
    """Reads first, and removals last, so that each finds what it is about."""
    found = []
    for rule in world.app.url_map.iter_rules():
        if not among(rule.endpoint, OPEN):
            own = arguments(rule)
            path = re.sub(r"<(?:[^>]*:)?(\w+)>", r"{\1}", rule.rule).format(**own)
            [method] = rule.methods - {"HEAD", "OPTIONS"}
            query = f"?{QUERY}&run={own['job_id']}&run={own['job_id']}"
            found.append((method, path + query * ("batch" not in path), rule))
    return sorted(
        found,
        key=lambda route: (route[0] != "GET", bool(re.search("remove|revoke", route[2].endpoint))),
    )


def among(endpoint, names):
    return endpoint in names or endpoint.split(".")[0] in names


def least_role(method, endpoint):
    for name in (endpoint, endpoint.split(".")[0]):
        if name in FOR_ADMINS | FOR_ORGANISERS:
            return "admin" if name in FOR_ADMINS else "organiser"
    return "auditor" if method == "GET" or endpoint in CHANGES_NOTHING else "organiser"


def allowed(method, rule):
    """What a request with the right role may get. A removal's twin may have come before it."""
    if method == "GET":
        return (200,)
    gone = (404,) if re.search("remove|revoke", rule.endpoint) else ()
    return (200, 201, 202, 204, 303, 409, 422, *gone)


def send(browser, api, method, path, rule):
    if path.startswith("/api/"):
        body = BODIES.get(rule.endpoint.split(".")[1], {}) if method in ("POST", "PUT") else None
        return api.send(method, path.removeprefix("/api/v1"), body)
    if method == "GET":
        return browser.get(path)
    return browser.post(path, FORM, problems=(io.BytesIO(b"{}"), "a.json"))


def test_every_route_keeps_to_its_role_and_its_organisation(world):
    arguments = furnish(world)
    everything = [
        route for route in routes(world, arguments) if not among(route[2].endpoint, BY_LINK)
    ]
    assert len(everything) > 180
    roles, wrong = ["auditor", "organiser", "admin"], []

    def walk(who, browser, api, acceptable):
        for method, path, rule in everything:
            response = send(browser, api, method, path, rule)
            injected = response.mimetype == "text/html" and "<script>alert" in response.text
            if injected or not acceptable(method, rule, response):
                wrong.append((who, method, rule.rule, response.status_code))

    def turned_away(method, rule, response):
        return response.status_code == 401 or (
            response.status_code == 302 and "/sign-in" in response.location
        )

    def finds_nothing(method, rule, response):
        if rule.arguments - NOT_IDS:
            return response.status_code == 404
        return response.status_code < 500 and b"alert(" not in response.data

    log_length = world.api.get("/log/check")["entries"]
    walk("nobody", world.browser(), Api(world.app.test_client(), "eh_guess"), turned_away)
    walk("outsider", world.browser("admin", "Other"), world.client("Other"), finds_nothing)
    assert world.api.get("/log/check")["entries"] == log_length
    for role in roles:

        def keeps_to_role(method, rule, response, role=role):
            if roles.index(role) < roles.index(least_role(method, rule.endpoint)):
                return response.status_code == 403
            used_up = (404,) if rule.arguments & PERISHABLE and role != "auditor" else ()
            return response.status_code in (*allowed(method, rule), *used_up)

        walk(role, world.browser(role), world.client(role=role), keeps_to_role)
    assert not wrong, "\n".join(map(str, wrong))


def test_a_link_opens_only_its_own_pages_and_only_until_it_is_revoked(small_world):
    world, arguments = small_world, furnish(small_world)
    own = [route for route in routes(world, arguments) if among(route[2].endpoint, BY_LINK)]
    for method, path, _ in own:
        response = world.browser().get(path) if method == "GET" else None
        if response:
            assert (response.status_code, response.headers["Referrer-Policy"]) == (
                200,
                "no-referrer",
            )
            assert "Set-Cookie" not in response.headers
            assert response.mimetype != "text/html" or "<script>alert" not in response.text
    home = arguments(None)
    assert MARKUP in world.browser().text(f"/p/{home['link']}")

    elsewhere = world.finished("inheritance", "lottery")["id"]
    assert world.browser().get(f"/p/{home['link']}/runs/{elsewhere}").status_code == 404
    assert world.browser().get(f"/p/{home['feed']}").status_code == 404
    for problem in world.api.get("/problems")["items"]:
        for person in world.api.get(f"/problems/{problem['id']}/participants")["items"]:
            world.api.send("DELETE", f"/participants/{person['id']}")
    world.api.send("DELETE", f"/rotas/{home['problem_id']}/team-link")
    assert {send(world.browser(), None, *route).status_code for route in own} == {404}


def test_every_form_needs_its_csrf_token(small_world):
    arguments, admin = furnish(small_world), small_world.browser("admin")
    forms = [
        path
        for method, path, rule in routes(small_world, arguments)
        if method == "POST" and not path.startswith(("/api/", "/p/"))
    ]
    assert {
        admin.client.post(path, data=FORM).status_code for path in [*forms, "/sign-in", "/sign-out"]
    } == {400}
