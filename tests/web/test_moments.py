"""An answer tells of one moment, whatever the workers finish while it is being put together."""

import re
from contextlib import contextmanager
from itertools import count

from sqlalchemy import event

from evenhand.worker import scheduler
from tests.web.test_rota_pages import House


@contextmanager
def workers_finishing(world, after):
    """They do all that is due between the first query with these words and the next query."""
    readings = count()

    def interrupt(_connection, _cursor, statement, *_):
        if after in statement and next(readings) == 0:
            world.work(3)

    event.listen(world.store.engine, "after_cursor_execute", interrupt)
    yield
    event.remove(world.store.engine, "after_cursor_execute", interrupt)
    assert next(readings), f"no query has {after}"


def will_reload(browser, page):
    address, state = re.search('data-poll="(.*?)" data-state="(.*?)"', page.text).groups()
    return browser.get(address).text != state


def test_a_page_that_says_to_wait_reloads_though_the_wait_ended_as_it_was_made(world):
    house = House(world)
    world.api.revise(house.id, lambda document: document["people"].append("Di"))
    scheduler.tick(world.store)
    with workers_finishing(world, after="jobs.finished_at IS NULL"):
        page = house.organiser.get(house.page)
    assert "being worked out" in page.text
    assert will_reload(house.organiser, page)
    assert "being worked out" not in house.organiser.text(house.page)


def test_a_calendar_reloads_for_work_that_began_and_ended_between_two_of_its_questions(small_world):
    house = House(small_world)
    page = house.organiser.get(house.page)
    small_world.work()
    assert not will_reload(house.organiser, page)
    house.member.post(
        f"{house.links['Bo']}/absences", {"from": "2027-01-04", "until": "2027-01-10"}
    )
    small_world.work(3)
    assert "A repair for" in house.organiser.text(house.page)
    assert will_reload(house.organiser, page)


def test_a_period_allocated_during_a_check_of_the_log_is_not_taken_for_tampering(world):
    House(world, draft_periods=0)
    for table in ("log_entries", "periods", "duties", "postings"):
        world.wait(days=7)
        with workers_finishing(world, after=f"FROM {table}"):
            assert world.api.get("/log/check")["fault"] is None
