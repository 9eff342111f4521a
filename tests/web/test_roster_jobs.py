import evenhand
from tests.formats.test_rosters import ROSTER


def test_a_roster_is_solved_and_checked_as_a_job_that_verifies(small_world):
    world, problem = small_world, small_world.api.problem(ROSTER)
    solved = world.finished(problem, best_effort=True)
    result = solved["result"]
    assert result["certificate"]["broken_rules"] == []
    assert evenhand.verify(world.api.record(solved["id"])).verified
    assert "Mon 4 Jan" in world.browser("organiser").text(f"/runs/{solved['id']}")

    cooks = [duty for duty in result["duties"] if duty["item"] == "Cook"]
    cooks[0]["person"] = cooks[1]["person"] = "Ada"
    checked = world.finished(problem, "check", allocation={"duties": result["duties"]})
    broken = checked["result"]["certificate"]["broken_rules"]
    assert "twice" in [breach["rule"] for breach in broken]
    assert not evenhand.verify(world.api.record(checked["id"])).verified
    assert "Ada has two places at Cook" in world.browser("admin").text(f"/runs/{checked['id']}")


def test_a_lottery_of_a_roster_is_refused_before_it_is_queued(small_world):
    route = f"/problems/{small_world.api.problem(ROSTER)}/jobs"
    assert "or a rota" in small_world.api.post(route, {"type": "lottery"}, 422)["detail"]
