from evenhand.store.accounts import organisations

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
