"""A rota driven through random edits, absences, swaps, skips, undos and removals."""

import contextlib
import shutil
import tempfile
from collections import defaultdict
from datetime import timedelta
from fractions import Fraction
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from sqlalchemy import select

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Days
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.problems import links
from evenhand.store.rotas import amendments
from evenhand.store.rotas.amendments import Change
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import absences, offers
from evenhand.store.rotas.tables import Action, Posting, StoredPeriod
from evenhand.store.rotas.views import ledgers
from tests.store.rotas.driver import SATURDAY, WEEKLY, Rota
from tests.world import World

UNDATED = [{"name": "Cook", "count": 3}, "Bins"]
DATED = [
    {"name": "Cook", "effort": 90, "when": {"rrule": "FREQ=WEEKLY;BYDAY=TU,SA", "at": "18:00"}},
    {"name": "Bins", "effort": 20},
]
REFUSED = BadInput, Conflict, NotFound
picks = st.integers(0, 11)


def pick(things, number):
    things = list(things)
    return things[number % len(things)]


class AnyHistory(RuleBasedStateMachine):
    def __init__(self, empty):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        shutil.copytree(empty, self.folder, dirs_exist_ok=True)
        self.world, self.postings, self.joined = World(self.folder), {}, 0
        self.world.now = SATURDAY

    def teardown(self):
        try:
            assert self.world.api.get("/log/check")["fault"] is None
        finally:
            self.world.store.engine.dispose()
            shutil.rmtree(self.folder)

    @initialize(items=st.sampled_from([UNDATED, DATED]))
    def start(self, items):
        self.rota = Rota(self.world, items, "ABC", WEEKLY, lead_hours=24 * 6)

    def balances(self):
        with self.world.writing() as scope:
            found = ledgers.balances(scope, Directory.of(scope, self.rota.id).rota)
        return {person: total for person, total in found.items() if total}

    def periods(self, scope):
        return [
            p
            for p in scope.session.scalars(select(StoredPeriod).order_by(StoredPeriod.start))
            if p.published
        ]

    def someone(self, number):
        self.world.links(self.rota.id)
        with self.world.writing() as scope:
            return pick(sorted(links.participants(scope, self.rota.id).items()), number)[1]

    @contextlib.contextmanager
    def acting_as(self, participant):
        with (
            contextlib.suppress(*REFUSED),
            self.world.store.writing(links.actor_of(participant)) as scope,
        ):
            yield scope

    def leads(self, person_id):
        """By period: what the person gains on undated duties, where they have ticked none."""
        with self.world.writing() as scope:
            return {
                period.id: Fraction(period.net.get(person_id, 0))
                for period in self.periods(scope)
                if not any(
                    d.by_ids.dated or (d.person_id, d.status) == (person_id, "done")
                    for d in period.duties
                )
            }

    @rule(days=st.integers(1, 7))
    def time_passes(self, days):
        self.world.wait(days=days)
        self.world.work(2)

    @rule(who=picks, ahead=st.integers(-9, 12), length=st.integers(0, 7))
    def someone_goes_away(self, who, ahead, length):
        person, first = self.someone(who), self.world.now.date() + timedelta(ahead)
        before, leads = self.balances(), self.leads(person.person_id)
        with self.acting_as(person) as scope:
            absences.add(scope, person, Days(first, first + timedelta(length)))
        assert all(now <= max(leads[id_], 0) for id_, now in self.leads(person.person_id).items())
        assert ahead >= 0 or self.balances() == before

    @rule(who=picks, which=picks)
    def someone_takes_an_absence_back(self, who, which):
        person = self.someone(who)
        with self.acting_as(person) as scope:
            if away := Directory.of(scope, self.rota.id).present[person.person_id].away:
                absences.remove(scope, person, pick(away, which))

    @rule(who=picks, chore=st.integers(0, 3), period=picks, amendment=st.none() | st.integers(1, 4))
    def someone_ticks_or_unticks(self, who, chore, period, amendment):
        person, change = (
            self.someone(who),
            Change(Action.UNDO if amendment else Action.DONE, chore, amendment=amendment),
        )
        with self.acting_as(person) as scope:
            chosen = pick(self.periods(scope), period)
            made = amendments.amend(scope, chosen.id, change, by=person)
            assert made.affects == [person.person_id]
            assert amendment or chosen.start <= scope.now

    @rule(who=picks, chore=picks)
    def someone_offers_a_duty_and_another_takes_it(self, who, chore):
        giver, taker = self.someone(who), self.someone(who + 1)
        with self.acting_as(giver) as scope:
            held = [
                d for p in self.periods(scope) for d in p.duties if d.person_id == giver.person_id
            ]
            if held:
                duty = pick(held[::-1], chore)
                offers.accept(scope, taker, offers.make(scope, giver, duty.id).id)
                assert duty.end > scope.now

    @rule(
        action=st.sampled_from(Action),
        period=picks,
        chore=st.integers(0, 3),
        who=picks,
        other=picks,
    )
    def the_organiser_amends(self, action, period, chore, who, other):
        name = self.someone(who).name
        with contextlib.suppress(*REFUSED), self.world.writing() as scope:
            chosen = pick(self.periods(scope), period)
            undone = pick([a.number for a in amendments.undoable(chosen)] or [None], other)
            amendments.amend(
                scope, chosen.id, Change(action, chore, name, None if other > 3 else other, undone)
            )

    @rule(verdict=st.sampled_from(["approved", "rejected"]))
    def the_organiser_answers_requests(self, verdict):
        for request in self.rota.get("absence-requests")["items"]:
            self.world.api.post(f"/absence-requests/{request['id']}/review", {"verdict": verdict})

    @rule(who=picks, edit=st.sampled_from(["share", "remove", "join"]))
    def an_edit_leaves_every_balance_alone(self, who, edit):
        before, name = self.balances(), self.someone(who).name
        if edit == "share":
            self.rota.change(name, share=1 + who % 3)
        elif edit == "remove" and len(self.rota.totals) > 2:
            self.rota.remove(name)
            return  # What they would have done and owed from tomorrow is taken out.
        elif free := sorted(set("ABCD") - set(self.rota.totals)):
            self.world.api.revise(self.rota.id, lambda document: document["people"].append(free[0]))
        assert self.balances() == before

    @invariant()
    def balances_are_sums_of_postings_that_never_change_and_sum_to_zero(self):
        with self.world.store.session() as session:
            rows = {row.id: row for row in session.execute(select(Posting.table()))}
        assert self.postings.items() <= rows.items()
        self.postings, sums = rows, defaultdict(Fraction)
        for row in rows.values():
            sums[row.person_id] += row.effort
        assert sum(sums.values()) == 0
        assert self.balances() == {person: total for person, total in sums.items() if total}

    @invariant()
    def nobody_who_is_there_escapes_their_share_or_is_credited_beyond_their_work(self):
        with self.world.writing() as scope:
            directory = Directory.of(scope, self.rota.id)
            for period in self.periods(scope):
                live = [d for d in period.duties if d.person_id and d.status in ("planned", "done")]
                ticked = sum(duty.effort for duty in live if duty.status == "done")
                shares = {attendee.person_id: attendee.share for attendee in period.attendees}
                for id_ in shares.keys() & directory.present.keys():
                    person, attendance = directory.present[id_], directory.checker.attendance
                    there = {
                        duty: attendance.presence(person, directory.duty(duty))
                        for duty in period.duties
                    }
                    own = [duty for duty in live if duty.person_id == id_]
                    work = sum(d.effort for d in own if d.status == "done" or there[d])
                    owed = ticked * shares[id_] / sum(shares.values()) * (min(there.values()) == 1)
                    net = Fraction(period.net.get(id_, 0))
                    assert net <= work - owed
                    others = any(
                        duty.person_id != id_
                        and duty.person_id in directory.present
                        and attendance.presence(
                            directory.present[duty.person_id], directory.duty(duty)
                        )
                        for duty in live
                    )
                    assert own or min(there.values()) < 1 or not others or net < 0


def test_whatever_happens_the_ledger_holds(tmp_path):
    with World(tmp_path):
        pass
    run_state_machine_as_test(
        lambda: AnyHistory(tmp_path),
        settings=settings(
            max_examples=max(settings().max_examples // 20, 1), stateful_step_count=25
        ),
    )
