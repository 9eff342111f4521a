"""Places through jobs, records, receipts and exports."""

import pytest

import evenhand
from tests.world import EXAMPLES


@pytest.mark.parametrize("task", ["solve", "lottery"])
@pytest.mark.parametrize("each", [1, 2, None])
def test_a_job_for_places_verifies_for_the_whole_and_for_each_person(small_world, task, each):
    world, document = small_world, evenhand.to_document(evenhand.load(EXAMPLES / "projects.json"))
    document["items"] = [item | {"distinct": True, "value": 10} for item in document["items"]]
    document["items"].append({"name": "Eels", "count": 4, "distinct": True})
    document |= {"each": each, "quotas": document["quotas"] if each else []}
    job = world.finished(document, task)
    world.api.post(f"/jobs/{job['id']}/publish")
    assert len(job["result"].get("unfilled", ())) == (11 - 4 * each if each else 0)
    assert evenhand.verify(world.api.record(job["id"])).verified
    organiser, visitor = world.browser("organiser"), world.browser()
    assert ("Who is where" in organiser.text(f"/runs/{job['id']}")) == bool(each)
    assert organiser.get(f"/runs/{job['id']}/export").status_code == 200
    for link in world.links(job["problem_id"]).values():
        assert "Why this is fair" in visitor.text(link)
        assert evenhand.verify(visitor.get(f"{link}/runs/{job['id']}/receipt").data).verified


def test_a_quota_for_everyone_in_the_editor_is_a_supervisors_limit(small_world):
    fields = {
        "kind": "goods",
        "meaning": "one-each",
        "copies": "2",
        "pasted_items": "Name\tCategory\nBees\tDr Okafor\nOwls",
        "pasted_people": "Ada\nBao\nCy",
        "quotas[0].category": "Dr Okafor",
        "quotas[0].group": "Everyone",
        "quotas[0].max": "1",
    }
    saved = small_world.browser("organiser").post("/problems/new", fields)
    assert small_world.finished(saved.location[-32:])["result"]["unfilled"] == ["Bees"]
