"""A page costs the database the same however many results are stored."""

from sqlalchemy import event

from benchmarks.copies import copy_job
from evenhand.store.paging import PAGE_SIZE
from tests.web.furniture import furnish
from tests.web.test_access import routes, send

READS_EVERYTHING = {"api_audit.check_log"}


def test_no_page_does_more_work_as_results_pile_up(small_world):
    """Work is counted in steps of SQLite's virtual machine, which no other load changes."""
    world, ticks = small_world, []
    arguments, admin = furnish(world), world.browser("admin")
    reads = [route for route in routes(world, arguments) if route[0] == "GET"]
    problems = {arguments(rule)["problem_id"] for _, _, rule in reads}
    world.wait(minutes=1)
    results = [world.finished(problem)["id"] for problem in sorted(problems)]

    @event.listens_for(world.store.engine, "checkout")
    def count(connection, *_):
        connection.set_progress_handler(lambda: ticks.append(1), 100)

    def steps(route):
        ticks.clear()
        assert send(admin, world.api, *route).status_code == 200, route
        return 100 * len(ticks)

    def steps_with_more(count):
        for job in results:
            copy_job(world.store.engine, job, count)
        return {route[2].endpoint: steps(route) for route in reads}

    few, many = steps_with_more(PAGE_SIZE + 1), steps_with_more(added := 2_000)
    assert {name for name in few if many[name] - few[name] > added} == READS_EVERYTHING
