"""Drafts follow each edit, at a cost of only what it reaches."""

import pytest
from sqlalchemy import event

from evenhand.solver.errors import OutOfTime
from evenhand.store.rotas import periods
from evenhand.worker import scheduler, solving
from evenhand.worker.execute import execute
from evenhand.worker.forecasts import watching
from tests.store.rotas.driver import Rota
from tests.store.rotas.test_rosters import COOK, MIDNIGHT, cooks, holders


@pytest.fixture
def searches(monkeypatch):
    """The first day of each period that is searched for."""
    days, real = [], solving.solve_period

    def counted(request, progress=None):
        days.append(f"{request.span.start:%m-%d}")
        return real(request, progress)

    monkeypatch.setattr(solving, "solve_period", counted)
    return days


def test_an_edit_redoes_only_the_drafts_that_it_reaches(house, searches):
    rota = cooks(house, "ABCDEF", draft_periods=5)
    before = rota.drafted
    searches.clear()
    rota.change("A", away=[{"dates": ["2027-06-01"]}])
    house.work()
    assert (searches, rota.drafted) == ([], before)
    rota.change(before[10]["person"], away=[{"dates": ["2027-01-21"]}])
    house.work()
    draft, after = rota.get("draft"), rota.drafted
    assert set(searches) == {"01-18"}
    assert (after[:7], after[14:]) == (before[:7], before[14:])
    assert after[10]["person"] != before[10]["person"]
    assert not any(period["stale"] for period in draft["periods"])
    # The balances of the drafts that were passed over are those that publishing them gives.
    rota.post("publish", {"until": "2027-02-14"})
    house.work(7)
    assert {name: str(total) for name, total in rota.totals.items()} == draft["periods"][-1][
        "balances"
    ]
    assert holders(rota.periods[1:]) == holders(draft["periods"])


def test_rankings_and_wishes_that_come_after_the_start_reach_the_drafts(house):
    wash = {"name": "Wash", "effort": 90, "when": {"at": "20:00", "minutes": 90}}
    rota = Rota(house, [COOK, wash], "AB", MIDNIGHT, draft_periods=2)

    def washes(name):
        return [
            d["start"][8:10] for d in rota.drafted if (d["item"], d["person"]) == ("Wash", name)
        ]

    assert washes("A")
    rota.change("A", ranking=["Cook", "Wash"])
    rota.change("B", ranking=["Wash", "Cook"])
    house.work()
    assert washes("A") == []
    rota.change("A", wishes=[{"dates": ["2027-01-20"], "want": True, "what": "Wash"}])
    house.work()
    assert washes("A") == ["20"]


def test_a_draft_that_fails_is_shown_drops_the_absent_and_is_tried_again(house, monkeypatch):
    rota = cooks(house, draft_periods=2)
    ill = rota.drafted[2]["person"]

    def fails(*_):
        raise OutOfTime("It took too long.")

    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve_period", fails)
        rota.change(ill, away=[{"dates": ["2027-01-13"]}])
        assert rota.drafted[2]["mark"] == "Away"
        house.work(3)
    assert "took too long" in house.api.get(f"/rotas/{rota.id}")["failure"]
    assert rota.drafted[2]["person"] is None
    house.wait(minutes=1)
    house.work()
    assert rota.drafted[2]["person"] not in (None, ill)
    assert house.api.get(f"/rotas/{rota.id}")["failure"] is None


@pytest.mark.parametrize("cause", ["overtaken", "in the way"])
def test_a_search_for_a_draft_stops_when_it_should(house, monkeypatch, cause):
    rota = cooks(house)
    monkeypatch.setattr(watching, "_LOOK_EVERY", 0)
    house.api.put(f"/rotas/{rota.id}", {"draft_periods": 1})
    scheduler.tick(house.store)
    work, real, finished = house.claim(), solving.solve_period, []

    def interrupted(request, progress):
        if cause == "overtaken":
            rota.change("A", ranking=["Cook"])
        else:
            flat = house.client("Flat")
            flat.submit(flat.problem({"kind": "chores", "items": ["Bins"], "people": ["A"]}))
        finished.append(real(request, progress))

    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve_period", interrupted)
        execute(house.store, work)
    assert finished == []
    house.work()
    assert len(rota.drafted) == 7


def test_a_tick_with_nothing_to_do_takes_no_lock(house):
    for _ in range(3):
        house.api.put(f"/rotas/{house.api.problem(_WAITING)}", {"lead_hours": 24 * 10})
    scheduler.tick(house.store)
    statements = []
    event.listen(house.store.engine, "before_cursor_execute", lambda *a: statements.append(a[2]))
    assert (periods.rotas_with_work(house.store), len(statements)) == ([], 1)


_WAITING = {"kind": "chores", "items": ["Bins"], "people": ["A"], "schedule": MIDNIGHT}


@pytest.mark.parametrize("policy", ["carry-over", "optimise"])
def test_every_field_of_a_roster_holds_in_periods_drafts_and_repairs(house, policy):
    def shift(name, at, **places):
        return {"name": name, "effort": 8, "when": {"at": at, "minutes": 480, **places}}

    document = {
        "kind": "chores",
        "schedule": MIDNIGHT | {"breaks": [{"dates": ["2027-01-15"]}]},
        "items": [
            shift("Day", "07:00", min=1, count=1, max=2),
            shift("Night", "22:00") | {"for": "Nurses"},
        ],
        "people": [
            *({"name": name, "groups": ["Nurses"]} for name in "ABC"),
            {"name": "D", "wishes": [{"dates": ["2027-01-05", "2027-01-12"], "want": False}]},
            {"name": "E", "unavailable": [{"dates": ["2027-01-13"], "what": "Day"}]},
        ],
        "rules": [
            {"after": "Night", "not": ["Day"]},
            {"who": "E", "min": 5, "per": "week"},
            {"what": "Night", "run": {"min": 2}, "weight": 2},
        ],
        "even": ["Night"],
        "pins": [{"person": "A", "item": "Night", "date": "2027-01-12"}],
    }
    rota = Rota.of(house, document, policy=policy, draft_periods=1)
    [draft] = rota.get("draft")["periods"]
    rota.weeks(1)
    assert holders(rota.periods[1:]) == holders([draft])
    held = {(d["item"], d["start"][8:10], d["person"]) for p in rota.periods for d in p["duties"]}
    assert {person for item, _, person in held if item == "Night"} <= set("ABC")
    assert ("Night", "12", "A") in held
    assert not held & {("Day", "05", "D"), ("Day", "12", "D"), ("Day", "13", "E")}
    assert "15" not in {day for _, day, _ in held}
    assert sum(person == "E" for _, day, person in held if day < "11") >= 5
    assert {name: str(total) for name, total in rota.totals.items()} == draft["balances"]
    assert {rota.get("certificate")["tallies"]["Night"][name] for name in "DE"} == {"0"}
    assert rota.get("mismatches")["items"] == []

    rota.change("A", away=[{"dates": ["2027-01-12"]}])
    house.work()
    [repair] = rota.get("repairs")["items"]
    mended = house.api.post(f"/repairs/{repair['id']}/accept")["duties"]
    assert [d["person"] in "BC" for d in mended if d["start"].startswith("2027-01-12T22")] == [True]
    rota.redo(afresh=True)
    rota.is_sound()
