import re

from sqlalchemy import select

from evenhand.store.accounts import organisations
from evenhand.store.outbox.tables import Email

GREEDY = {
    "Margaret": [
        "Painting",
        "Piano",
        "Ring",
        "Clock",
        "Desk",
        "Armchair",
        "Armchair",
        "Photo albums",
    ]
}


def test_the_queue_lists_failures_first_across_pages(world):
    problem = world.api.problem("inheritance")
    unfair = world.finished(problem, "check", allocation=GREEDY)
    fair = [world.finished(problem)["id"] for _ in range(2)]
    first = world.api.get("/certificates?limit=2")
    second = world.api.get(f"/certificates?limit=2&after={first['next']}")
    assert [job["id"] for job in first["items"] + second["items"]] == [unfair["id"], *fair[::-1]]
    assert (unfair["fair"], second["next"]) == (False, None)


def test_a_rejection_needs_a_comment_and_withdraws_the_result(world):
    job = world.finished("inheritance")
    link, browser = world.links(job["problem_id"])["Tom"], world.browser()
    assert "Your part" not in browser.text(link)
    assert browser.get(f"{link}/runs/{job['id']}/receipt").status_code == 404
    world.api.post(f"/jobs/{job['id']}/publish")
    assert "Your part" in browser.text(link)
    world.api.post(f"/jobs/{job['id']}/review", {"verdict": "rejected"}, 422)
    world.api.post(f"/jobs/{job['id']}/review", {"verdict": "rejected", "comment": "Wrong shares"})
    assert "Your part" not in browser.text(link)
    world.api.post(f"/jobs/{job['id']}/publish", status=409)
    assert [j["id"] for j in world.api.get("/certificates?status=rejected")["items"]] == [job["id"]]
    assert world.api.get(f"/jobs/{job['id']}")["reviews"][0]["comment"] == "Wrong shares"


def test_a_rejected_draw_is_still_shown_to_its_participants(small_world):
    job = small_world.finished("inheritance", "lottery")
    small_world.api.post(
        f"/jobs/{job['id']}/review", {"verdict": "rejected", "comment": "Unwelcome"}
    )
    assert "What you drew Rejected by an admin" in small_world.browser().text(
        small_world.links(job["problem_id"])["Tom"]
    )


def test_publishing_waits_for_approval_if_unfair_or_if_the_organisation_says_so(small_world):
    organiser = small_world.client(role="organiser")
    unfair = small_world.finished("inheritance", "check", allocation=GREEDY)["id"]
    organiser.post(f"/jobs/{unfair}/publish", status=409)
    with small_world.writing() as scope:
        organisations.require_approval(scope, True)
    fair = small_world.finished("inheritance")["id"]
    organiser.post(f"/jobs/{fair}/publish", status=409)
    organiser.post(f"/jobs/{fair}/review", {"verdict": "approved"}, 403)
    for job in (fair, unfair):
        small_world.api.post(f"/jobs/{job}/review", {"verdict": "approved"})
        assert organiser.post(f"/jobs/{job}/publish")["published_at"]


def test_a_rejection_tells_whoever_asked_for_the_result_and_whoever_saw_it(small_world):
    world, problem = small_world, small_world.api.problem("inheritance")
    asker, admin = world.browser("organiser"), world.browser("admin")
    world.browser("organiser", name="bystander")
    world.links(problem)
    tom = world.api.get(f"/problems/{problem}/participants")["items"][1]["id"]
    world.api.post(f"/participants/{tom}/email", {"email": "tom@example.org"})
    unseen, seen = (asker.post(f"/problems/{problem}/runs", purpose="solve").location for _ in "12")
    world.work()
    asker.post(f"{seen}/publish")
    world.store.sends_mail = True
    admin.post(f"{unseen}/review", verdict="rejected", comment="First")
    admin.post(f"{seen}/review", verdict="rejected", comment="Second")
    with world.store.session() as session:
        sent = [(e.recipient, e.body.split('"')[1]) for e in session.scalars(select(Email))]
    assert sorted(sent) == [
        ("organiser@co-op.example", "First"),
        ("organiser@co-op.example", "Second"),
        ("tom@example.org", "Second"),
    ]


def test_the_queue_sets_aside_what_needs_no_verdict_any_more(world):
    admin, problem = world.browser("admin"), world.api.problem("inheritance")
    old_version = world.finished(problem)["id"]
    world.api.revise(problem, lambda document: document.update(title="New"))
    passed_over, chosen = world.finished(problem)["id"], world.finished(problem)["id"]
    world.api.post(f"/jobs/{chosen}/publish")
    world.wait(minutes=1)
    candidate, archived = world.finished(problem)["id"], world.finished("inheritance")
    admin.post(f"/problems/{archived['problem_id']}/archive")

    def listed(address):
        return set(re.findall(r"/runs/(\w+)", admin.get(address).text))

    assert listed("/review") == {chosen, candidate}
    assert listed("/review?status=stale") == {old_version, passed_over, archived["id"]}
    assert len(world.api.get("/certificates")["items"]) == 5
    assert len(world.api.get("/certificates?stale=false")["items"]) == 2


def test_a_period_that_is_over_leaves_the_queue(small_world):
    schedule = {"start": "2027-01-01T09:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY;COUNT=1"}
    document = {"kind": "chores", "items": ["x"], "people": ["A"], "schedule": schedule}
    small_world.api.put(f"/rotas/{small_world.api.problem(document)}", {"review": True})
    small_world.work(2)
    assert len(small_world.api.get("/certificates?stale=false")["items"]) == 1
    small_world.wait(days=8)
    assert small_world.api.get("/certificates?stale=false")["items"] == []


def test_several_are_approved_at_once_or_none_is(small_world):
    world, admin = small_world, small_world.browser("admin")
    fair = [world.finished("inheritance")["id"] for _ in range(3)]
    unfair = world.finished("inheritance", "check", allocation=GREEDY)["id"]
    offered = re.findall(r'name="fair" value="(\w+)"', admin.get("/review").text)
    assert sorted(offered) == fair
    assert admin.post("/review", which="jobs").status_code == 422
    world.api.post(f"/jobs/{fair[2]}/review", {"verdict": "rejected", "comment": "No"})
    assert admin.post("/review", which="fair", fair=offered).status_code == 409
    assert world.api.get("/certificates?status=approved")["items"] == []
    assert admin.post("/review", which="jobs", jobs=fair[:2], fair=offered).status_code == 303
    assert [job["id"] for job in world.api.get("/certificates")["items"]] == [unfair]
    [done] = world.api.post("/certificates/approve", {"jobs": [unfair]})["items"]
    assert done["review"] == "approved"
