import doctest
import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

import evenhand
from evenhand.cli import cli, main
from evenhand.store.accounts import passes
from tests.data import EXAMPLES, ROOT
from tests.world import PASSWORD, Api, World

FLAT, ESTATE = EXAMPLES / "flat-chores.json", EXAMPLES / "inheritance.json"


@pytest.fixture
def run(monkeypatch, capsysbinary, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["evenhand", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        out, err = (text.decode() for text in capsysbinary.readouterr())
        assert int(exit_.value.code or 0) == status, out + err
        return out if status < 2 else err

    return run


def write(path, data):
    path.write_text(json.dumps(data))
    return path


def test_the_python_example_in_the_package_runs():
    assert doctest.testmod(evenhand) == (0, 3)


@pytest.mark.parametrize(
    ("arguments", "fields"),
    [
        (["solve", FLAT, "--method", "rank-maximal"], {"picking_sequence"}),
        (["solve", FLAT, "--method", "matching"], set()),
        (["optimise", FLAT], {"objective_value"}),
        (["optimize", FLAT, "--guarantee", "prop1"], {"objective_value"}),
        (["lottery", ESTATE], {"lottery", "draw", "settlement"}),
    ],
)
def test_each_command_gives_a_certified_result_as_json_and_as_sentences(run, arguments, fields):
    result = json.loads(run(*arguments, "--json"))
    assert {"allocation", "method", "guarantee"} | fields <= set(result)
    assert result["certificate"]["fair"]
    assert "This allocation is fair." in run(*arguments)


def test_a_draw_made_with_no_server_can_be_verified(run):
    draw = json.loads(run("lottery", ESTATE, "--json", "--record", "record.json"))["draw"]
    assert run("verify", "record.json", "--commitment", draw["commitment"]).endswith("\nVERIFIED\n")
    assert "NOT VERIFIED" in run("verify", "record.json", "--commitment", "00", status=1)


def test_exit_statuses(run, tmp_path):
    people = ["A", {"name": "B", "cannot": ["Mow"]}]
    stuck = write(
        tmp_path / "p.json",
        {"kind": "chores", "items": [{"name": "Mow", "count": 4}], "people": people},
    )
    assert "Mow can go only to A" in run("solve", stuck, status=3)
    nearest = write(
        tmp_path / "result.json",
        json.loads(run("solve", stuck, "--best-effort", "--json", status=1)),
    )
    assert "not fair" in run("check", stuck, nearest, status=1)
    assert "No such file" in run("solve", "missing.json", status=2)
    assert "--kind" in run("solve", EXAMPLES / "on-call.csv", status=2)
    assert "not an Evenhand audit record" in run("verify", stuck, status=2)


def test_what_would_be_ignored_or_lost_is_refused_before_anything_is_written(run, tmp_path):
    assert "--output" in run("lottery", ESTATE, "--record", "r.json", "--table", "odds", status=2)
    assert ".xlsx" in run("template", ESTATE, "template.csv", status=2)
    assert list(tmp_path.iterdir()) == []


def test_picking_without_rankings_prints_only_the_order(run, tmp_path):
    people = [{"name": "A", "share": 2}, "B"]
    problem = write(tmp_path / "p.json", {"kind": "goods", "items": list("xyz"), "people": people})
    assert run("solve", problem, "--method", "picking").split()[-6:] in (
        ["1.", "A", "2.", "A", "3.", "B"],
        ["1.", "A", "2.", "B", "3.", "A"],
    )


def test_rota_prints_periods_with_their_offsets(run):
    periods = json.loads(run("rota", FLAT, "--periods", 13, "--json", "-o", "rota.xlsx"))["periods"]
    assert (periods[0]["start"], periods[-1]["end"]) == (
        "2027-01-04T09:00:00+00:00",
        "2027-04-05T09:00:00+01:00",
    )
    assert "Done minus due" in run("rota", FLAT, "--periods", 2)


WEEK = {
    "kind": "chores",
    "schedule": {"start": "2027-01-04T00:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"},
    "items": [
        {
            "name": "Cook",
            "effort": 90,
            "when": {"rrule": "FREQ=WEEKLY;BYDAY=MO,TU,WE", "at": "18:00", "minutes": 90},
        },
        {"name": "Bins", "effort": 10},
    ],
    "people": [{"name": name, "away": [{"dates": ["2027-01-06"]}]} for name in ("Ada", "Bao")],
    "rules": [{"rest_hours": 24}],
}


def test_a_roster_is_shown_by_day_and_an_open_duty_fails_nothing(run, tmp_path):
    shown = run("rota", write(tmp_path / "week.json", WEEK), "--periods", 1, "--time-limit", 30)
    assert "! Cook on Wed 6 Jan at 18:00 is open, because nobody can take it." in shown
    assert "Wed 6 Jan   18:00–19:30  Cook: (open)" in shown
    assert "5 min ahead" in shown
    assert "above 0" in run("rota", "week.json", "--periods", 1, "--time-limit", 0, status=2)


@pytest.mark.parametrize(
    ("ada", "status"), [({"cannot": ["Mow"]}, 3), ({"until": "2027-01-01"}, 0), ({}, 0)]
)
def test_a_plain_rota_that_cannot_be_given_out_has_no_allocation(run, tmp_path, ada, status):
    plain = {"items": ["Mow", "Dust"], "people": [{"name": "Ada", **ada}], "rules": []}
    run("rota", write(tmp_path / "plain.json", WEEK | plain), "--periods", 1, status=status)


def test_solve_and_check_work_on_the_first_period(run, tmp_path):
    result = json.loads(run("solve", write(tmp_path / "week.json", WEEK), "--json"))
    assert "This allocation is fair." in run(
        "check", "week.json", write(tmp_path / "a.json", result)
    )
    _, monday, tuesday, _ = result["duties"]
    tuesday["person"] = monday["person"]
    assert "22 h 30 min" in run("check", "week.json", write(tmp_path / "a.json", result), status=1)
    assert "or a rota" in run("lottery", "week.json", status=2)
    assert "or a rota" in run("solve", "week.json", "--method", "picking", status=2)


def test_solve_weighs_effort_and_says_when_nothing_is_fair(run, tmp_path):
    items = [{"name": "Cook", "effort": 60}, {"name": "Mop", "effort": 20, "count": 3}]
    document = {
        "kind": "chores",
        "items": items,
        "people": [{"name": "Ada", "ranking": ["Mop"]}, "Bao"],
    }
    result = json.loads(run("solve", write(tmp_path / "flat.json", document), "--json"))
    assert "Cook" in result["allocation"]["Bao"]
    assert [person["due"] for person in result["certificate"]["people"]] == ["60", "60"]
    document["people"][0]["cannot"] = ["Cook", "Mop"]
    assert "Ada cannot do" in run("solve", write(tmp_path / "flat.json", document), status=3)
    assert "not fair" in run("solve", "flat.json", "--best-effort", status=1)


def test_long_work_shows_its_progress_apart_from_its_result(monkeypatch):
    monkeypatch.setattr("evenhand.cli.progress.QUIET_SECONDS", 0)
    outcome = CliRunner().invoke(cli, ["rota", str(FLAT), "--periods", "2", "--json"])
    assert outcome.stderr.startswith("Working out period 1 of 2: 0% done")
    assert len(json.loads(outcome.stdout)["periods"]) == 2


def test_files_go_out_and_come_back(run):
    run("template", ESTATE, "estate.xlsx")
    assert run("convert", "estate.xlsx") == run("convert", "estate.xlsx", "--kind", "goods")
    run("solve", "estate.xlsx", "--output", "allocation.csv")
    assert "This allocation is fair." in run("check", ESTATE, "allocation.csv")


def test_the_operators_commands(run, tmp_path, monkeypatch):
    token, link = run("token", "--org", "Co-op").strip(), run("invite", "--org", "Co-op").strip()
    with World(tmp_path / "home") as world:
        world.store.clock = type(world.store).clock
        assert Api(world.app.test_client(), token).get("/problems") == {"items": [], "next": None}
        passes.redeem(world.store, link.split("/")[-1], PASSWORD, "Robin", "robin@example.org")
        assert (
            world.browser().get(run("reset-password", "robin@example.org").strip()).status_code
            == 200
        )
    keys = run("keys", "--rotate")
    assert [line.split()[1] for line in keys.splitlines()] == ["current", "retired"]
    log = run("check-log")
    run("backup", "backup.zip")
    monkeypatch.setenv("EVENHAND_HOME", str(tmp_path / "elsewhere"))
    run("restore", "backup.zip")
    assert (run("keys"), run("check-log")) == (keys, log)
    assert "intact" in log


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("WORKER_SLOTS", "0"),
        ("DATABASE_URL", "mysql://x"),
        ("PUBLIC_URL", "coop.example"),
        ("PUBLIC_URL", "https://[coop"),
        ("SMTP_URL", "smtp://localhost:submission"),
        ("SMTP_URL", "smtp://ann:12#4@localhost:587"),
    ],
)
def test_a_bad_setting_is_named(run, monkeypatch, name, value):
    monkeypatch.setenv(f"EVENHAND_{name}", value)
    assert run("db", "upgrade", status=2).startswith(f"EVENHAND_{name}: Expected")


FRAMEWORKS = {
    "flask",
    "celery",
    "sqlalchemy",
    "pydantic",
    "scipy",
    "networkx",
    "pandas",
    "dateutil",
}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (
            ["solve", ESTATE],
            FRAMEWORKS
            | {"cryptography", "xlsxwriter", "evenhand.formats.sheets", "evenhand.audit"},
        ),
        (["--version"], FRAMEWORKS | {"numpy"}),
        (
            ["verify", ROOT / "tests/releases/0.1.0/lottery-record.json"],
            FRAMEWORKS | {"ortools", "evenhand.solver.algorithms"},
        ),
    ],
)
def test_a_command_imports_only_what_it_uses(arguments, unwanted):
    program = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr));"
        "import evenhand.__main__"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=True
    )
    assert "evenhand.cli" in done.stderr.split()
    assert unwanted.isdisjoint(done.stderr.split())
