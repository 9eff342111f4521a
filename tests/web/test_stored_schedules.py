from evenhand.formats import schedule
from tests.store.rotas.driver import SATURDAY, WEEKLY, Rota

FORBIDDEN = WEEKLY | {"rrule": "FREQ=WEEKLY;BYDAY=1MO,3MO"}


def test_a_rota_stored_with_a_forbidden_rule_runs_on_flagged_and_can_be_edited(
    small_world, monkeypatch
):
    small_world.now = SATURDAY
    with monkeypatch.context() as as_in_0_1_0:
        as_in_0_1_0.setattr(schedule, "read_valid_rule", schedule.read_rule)
        rota = Rota(small_world, schedule=FORBIDDEN)
    rota.edit({"title": "Renamed"})
    rota.weeks(2)

    assert [period["start"][5:10] for period in rota.periods] == ["01-04", "01-11", "01-18"]
    assert sorted(rota.doers) == list("ABC")
    assert "rule is not valid" in small_world.api.get(f"/rotas/{rota.id}")["flag"]
    assert "rule is not valid" in small_world.browser("organiser").text(f"/rotas/{rota.id}")
    rota.change("A", share=2)
