import copy
import os
import pickle
import subprocess
import sys
from datetime import UTC, date, datetime, time, timedelta
from importlib.resources import files
from itertools import dropwhile, islice

import pytest
from dateutil.rrule import rrulestr
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import evenhand
from evenhand.formats.document import read_stored
from evenhand.solver import rrule
from evenhand.solver.problem import Days, Schedule
from evenhand.solver.recurrence import days_of, schedule_fault, spans
from evenhand.solver.rrule import WEEKDAYS, Recurrence
from evenhand.solver.zones import zone

JANUARIES = " ".join(f"{year}01{day:02}" for year in (1998, 1999, 2000) for day in range(1, 32))

# The examples of RFC 5545, section 3.8.5.3: a rule, and its days from its start. Each is at 09:00
# in New York. "…" stands for more, and a day without a year is in the year of the one before.
RFC_DAYS = {
    "DAILY;COUNT=10": "19970902 0903 0904 0905 0906 0907 0908 0909 0910 0911",
    "DAILY;INTERVAL=2": "19970902 0904 0906 0908 0910 …",
    "DAILY;INTERVAL=10;COUNT=5": "19970902 0912 0922 1002 1012",
    "YEARLY;UNTIL=20000131T140000Z;BYMONTH=1;BYDAY=SU,MO,TU,WE,TH,FR,SA": JANUARIES,
    "DAILY;UNTIL=20000131T140000Z;BYMONTH=1": JANUARIES,
    "WEEKLY;COUNT=10": "19970902 0909 0916 0923 0930 1007 1014 1021 1028 1104",
    "WEEKLY;UNTIL=19971224T000000Z": (
        "19970902 0909 0916 0923 0930 1007 1014 1021 1028 1104 1111 1118 1125 1202 1209 1216 1223"
    ),
    "WEEKLY;INTERVAL=2;WKST=SU": "19970902 0916 0930 1014 1028 1111 1125 1209 1223 19980106 …",
    "WEEKLY;UNTIL=19971007T000000Z;WKST=SU;BYDAY=TU,TH": (
        "19970902 0904 0909 0911 0916 0918 0923 0925 0930 1002"
    ),
    "WEEKLY;COUNT=10;WKST=SU;BYDAY=TU,TH": "19970902 0904 0909 0911 0916 0918 0923 0925 0930 1002",
    "WEEKLY;INTERVAL=2;UNTIL=19971224T000000Z;WKST=SU;BYDAY=MO,WE,FR": (
        "19970901 0903 0905 0915 0917 0919 0929 1001 1003 1013 1015 1017 1027 1029 1031 1110 1112 "
        "1114 1124 1126 1128 1208 1210 1212 1222"
    ),
    "WEEKLY;INTERVAL=2;COUNT=8;WKST=SU;BYDAY=TU,TH": "19970902 0904 0916 0918 0930 1002 1014 1016",
    "MONTHLY;COUNT=10;BYDAY=1FR": "19970905 1003 1107 1205 19980102 0206 0306 0403 0501 0605",
    "MONTHLY;UNTIL=19971224T000000Z;BYDAY=1FR": "19970905 1003 1107 1205",
    "MONTHLY;INTERVAL=2;COUNT=10;BYDAY=1SU,-1SU": (
        "19970907 0928 1102 1130 19980104 0125 0301 0329 0503 0531"
    ),
    "MONTHLY;COUNT=6;BYDAY=-2MO": "19970922 1020 1117 1222 19980119 0216",
    "MONTHLY;BYMONTHDAY=-3": "19970928 1029 1128 1229 19980129 0226 …",
    "MONTHLY;COUNT=10;BYMONTHDAY=2,15": "19970902 0915 1002 1015 1102 1115 1202 1215 19980102 0115",
    "MONTHLY;COUNT=10;BYMONTHDAY=1,-1": "19970930 1001 1031 1101 1130 1201 1231 19980101 0131 0201",
    "MONTHLY;INTERVAL=18;COUNT=10;BYMONTHDAY=10,11,12,13,14,15": (
        "19970910 0911 0912 0913 0914 0915 19990310 0311 0312 0313"
    ),
    "MONTHLY;INTERVAL=2;BYDAY=TU": "19970902 0909 0916 0923 0930 1104 1111 1118 1125 19980106 …",
    "YEARLY;COUNT=10;BYMONTH=6,7": (
        "19970610 0710 19980610 0710 19990610 0710 20000610 0710 20010610 0710"
    ),
    "YEARLY;INTERVAL=2;COUNT=10;BYMONTH=1,2,3": (
        "19970310 19990110 0210 0310 20010110 0210 0310 20030110 0210 0310"
    ),
    "YEARLY;INTERVAL=3;COUNT=10;BYYEARDAY=1,100,200": (
        "19970101 0410 0719 20000101 0409 0718 20030101 0410 0719 20060101"
    ),
    "YEARLY;BYDAY=20MO": "19970519 19980518 19990517 …",
    "YEARLY;BYWEEKNO=20;BYDAY=MO": "19970512 19980511 19990517 …",
    "YEARLY;BYMONTH=3;BYDAY=TH": "19970313 0320 0327 19980305 0312 0319 0326 19990304 …",
    "YEARLY;BYDAY=TH;BYMONTH=6,7,8": (
        "19970605 0612 0619 0626 0703 0710 0717 0724 0731 0807 0814 0821 0828 19980604 …"
    ),
    "MONTHLY;BYDAY=FR;BYMONTHDAY=13": "19980213 0313 1113 19990813 20001013 …",
    "MONTHLY;BYDAY=SA;BYMONTHDAY=7,8,9,10,11,12,13": "19970913 1011 1108 1213 19980110 0207 0307 …",
    "YEARLY;INTERVAL=4;BYMONTH=11;BYDAY=TU;BYMONTHDAY=2,3,4,5,6,7,8": (
        "19961105 20001107 20041102 …"
    ),
    "MONTHLY;COUNT=3;BYDAY=TU,WE,TH;BYSETPOS=3": "19970904 1007 1106",
    "MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-2": "19970929 1030 1127 1230 19980129 0226 0330 …",
    "WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=MO": "19970805 0810 0819 0824",
    "WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU": "19970805 0817 0819 0831",
    "MONTHLY;BYMONTHDAY=15,30;COUNT=5": "20070115 0130 0215 0315 0330",
}
# Valid rules that dateutil refuses, fails on, or reads in another way.
DISPUTED_DAYS = {
    "MONTHLY;BYDAY=1MO,FR": "20270101 0104 0108 0115 0122 0129 0201 0205 …",
    "YEARLY;BYMONTH=2;BYDAY=-1SU,WE": "20270203 0210 0217 0224 0228 20280202 …",
    "WEEKLY;BYDAY=MO,WE,FR;BYSETPOS=2": "20270106 0113 0120 …",
    "MONTHLY;BYDAY=1MO,10MO": "20271101 1206 20280103 …",
    "YEARLY;BYWEEKNO=20": "20270519 20280517 20290516 …",
    "YEARLY;INTERVAL=2;BYWEEKNO=1;BYDAY=MO": "20240101 20251229 20280103 …",
}
INVALID = [
    "WEEKLY;BYDAY=1MO,3MO",
    "DAILY;BYDAY=-1FR",
    "WEEKLY;BYMONTHDAY=4",
    "MONTHLY;BYYEARDAY=100",
    "MONTHLY;BYWEEKNO=2",
    "YEARLY;BYWEEKNO=2;BYDAY=2MO",
    "YEARLY;BYWEEKNO=2,54",
    "YEARLY;BYYEARDAY=5,367",
    "WEEKLY;BYSETPOS=1",
]


def document(rule, **more):
    schedule = {"start": "2027-01-04T09:00", "timezone": "Europe/London", "rrule": f"FREQ={rule}"}
    return {"kind": "chores", "items": ["Bins"], "people": ["Ada"], "schedule": schedule, **more}


@pytest.mark.parametrize(("rule", "listed"), [*RFC_DAYS.items(), *DISPUTED_DAYS.items()])
def test_a_rule_gives_the_rfcs_days_as_a_schedule_and_as_a_when(rule, listed):
    days = []
    for text in listed.removesuffix(" …").split():
        days.append(date.fromisoformat(text if len(text) == 8 else f"{days[-1].year}{text}"))
    most = len(days) + (not listed.endswith("…"))
    start = datetime(*days[0].timetuple()[:3], 9)

    periods = islice(spans(Schedule(start, "America/New_York", f"FREQ={rule}")), most)
    assert [(span.start.date(), span.start.hour) for span in periods] == [(day, 9) for day in days]

    item = {"name": "Bins", "when": {"rrule": f"FREQ={rule}", "from": str(days[0])}}
    [when] = evenhand.load(document(rule, items=[item], schedule=None)).items[0].when
    at = time(9, tzinfo=zone("America/New_York"))
    assert list(islice(days_of(when.days, date.min, date.min, date.max, at), most)) == days
    assert list(days_of(when.days, date.min, days[-2], days[-1], at)) == days[-2:]
    assert evenhand.load(document(rule.partition(";UNTIL")[0])).schedule


EVERY_20_MINUTES = [f"{hour:02}:{minute:02}" for hour in range(9, 17) for minute in (0, 20, 40)]


@pytest.mark.parametrize(
    ("rule", "clock"),
    [
        ("HOURLY;INTERVAL=3", ["09:00", "12:00", "15:00"]),
        ("MINUTELY;INTERVAL=15", ["09:00", "09:15", "09:30", "09:45", "10:00", "10:15"]),
        ("MINUTELY;INTERVAL=90", ["09:00", "10:30", "12:00", "13:30"]),
        ("DAILY;BYHOUR=9,10,11,12,13,14,15,16;BYMINUTE=0,20,40", EVERY_20_MINUTES * 2),
        ("MINUTELY;INTERVAL=20;BYHOUR=9,10,11,12,13,14,15,16", EVERY_20_MINUTES * 2),
    ],
)
def test_the_rfcs_examples_within_a_day(rule, clock):
    times = Recurrence.parse(f"FREQ={rule}").times(datetime(1997, 9, 2, 9))
    assert [f"{moment:%H:%M}" for moment in islice(times, len(clock))] == clock


def test_until_is_an_instant_for_a_schedule():
    rule = "FREQ=DAILY;UNTIL=19971224T000000Z"
    found = list(spans(Schedule(datetime(1997, 9, 2, 9), "America/New_York", rule)))
    assert (len(found), found[-1].start.isoformat()) == (113, "1997-12-23T09:00:00-05:00")


@st.composite
def undisputed_rules(draw):
    def some(key, values):
        chosen = draw(st.lists(st.sampled_from(values), max_size=3, unique=True))
        return f";{key}={','.join(map(str, chosen))}" if chosen else ""

    freq = draw(st.sampled_from(["HOURLY", "DAILY", "WEEKLY", "MONTHLY", "YEARLY"]))
    rule = f"FREQ={freq};INTERVAL={draw(st.sampled_from([1, 2, 5]))}" + some("BYHOUR", [0, 9, 23])
    rule += some("BYMONTH", range(1, 13)) + f";WKST={draw(st.sampled_from(WEEKDAYS))}"
    choices = [some("BYDAY", WEEKDAYS)]
    if freq != "WEEKLY":
        choices.append(some("BYMONTHDAY", [1, 13, 31, -1, -30]))
    if freq in ("MONTHLY", "YEARLY"):
        choices += [
            some("BYDAY", ["1MO", "-1FR", "5SU"]),
            ";BYDAY=TU,SA" + some("BYSETPOS", [2, -1]),
        ]
    return rule + draw(st.sampled_from(choices))


STARTS = st.datetimes(datetime(2020, 1, 1), datetime(2030, 1, 1)).map(
    lambda start: start.replace(microsecond=0)
)


@settings(max_examples=100)
@given(undisputed_rules(), STARTS)
def test_where_dateutil_follows_the_rfc_the_two_agree(rule, start):
    ours = list(islice(Recurrence.parse(rule).times(start, last=date(2040, 1, 1)), 12))
    assume(ours)
    assert ours == list(islice(rrulestr(rule, dtstart=start), len(ours)))


@pytest.mark.parametrize(
    "rule",
    ["HOURLY", "HOURLY;COUNT=2100", "HOURLY;COUNT=1900", "DAILY;BYHOUR=1,2", "MONTHLY;INTERVAL=2"],
)
@pytest.mark.parametrize("after", ["2027-03-28T01:00Z", "2027-03-30T00:30Z", "2026-06-01T00:00Z"])
def test_skipping_ahead_gives_the_same_periods(rule, after):
    schedule = Schedule(datetime(2027, 1, 1, 1, 30), "Europe/London", f"FREQ={rule}")
    after = datetime.fromisoformat(after)
    stepped = dropwhile(lambda span: span.end <= after, spans(schedule))
    assert list(islice(spans(schedule, after), 60)) == list(islice(stepped, 60))


@pytest.mark.parametrize("rule", ["FREQ=HOURLY", "FREQ=HOURLY;COUNT=999999"])
def test_an_hourly_rule_from_2000_looks_at_only_a_few_days(rule, monkeypatch):
    seen = []
    monkeypatch.setattr(rrule.Recurrence, "_has", lambda _, day: not seen.append(day))
    now = datetime(2027, 6, 1, 12, 30, tzinfo=UTC)
    span = next(spans(Schedule(datetime(2000, 1, 1), "Europe/London", rule), now))
    assert (span.start, len(seen)) == (now - timedelta(minutes=30), 3)


@pytest.mark.parametrize("rule", INVALID)
def test_a_rule_that_the_rfc_forbids_is_refused_wherever_it_stands(rule):
    days = {"rrule": f"FREQ={rule}"}
    people = [{"name": "Ada", "away": [days], "unavailable": [days]}]
    with pytest.raises(evenhand.BadInput, match="RFC 5545 does not allow") as error:
        evenhand.load(document(rule, items=[{"name": "Bins", "when": days}], people=people))
    assert [fault.place for fault in error.value.faults] == [
        "items[0].when.rrule",
        "people[0].away[0].rrule",
        "people[0].unavailable[0].rrule",
        "schedule.rrule",
    ]


def test_a_stored_rule_that_is_invalid_runs_as_it_did_and_is_flagged():
    schedule = read_stored(document("WEEKLY;BYDAY=1MO,3MO")).schedule
    assert [span.start.day for span in islice(spans(schedule), 4)] == [4, 11, 18, 25]
    assert next(spans(schedule, datetime(2027, 6, 2, tzinfo=UTC))).start.date() == date(2027, 5, 31)
    assert "needs FREQ=MONTHLY" in schedule_fault(schedule)
    assert schedule_fault(read_stored(document("WEEKLY")).schedule) is None


def test_a_set_of_days_counts_from_its_first_day_or_else_the_schedules():
    rule, monday, end = "FREQ=WEEKLY;INTERVAL=2;BYDAY=FR", date(2027, 1, 4), date(2027, 2, 6)

    def days(*bounds, **more):
        return [day.day for day in days_of(Days(*bounds, rrule=rule, **more), monday, monday, end)]

    assert days() == [8, 22, 5]
    assert days(date(2027, 1, 11)) == [15, 29]
    assert days(None, date(2027, 2, 4), excepted=(date(2027, 1, 8),)) == [22]


def test_the_hosts_zone_data_is_not_used(tmp_path):
    (tmp_path / "Europe").mkdir()
    tokyo = files("tzdata").joinpath("zoneinfo/Asia/Tokyo").read_bytes()
    (tmp_path / "Europe" / "London").write_bytes(tokyo)
    script = f"""
import datetime, zoneinfo, evenhand
print(datetime.datetime(2027, 1, 4, tzinfo=zoneinfo.ZoneInfo("Europe/London")).isoformat())
print(evenhand.rota(evenhand.load({document("WEEKLY")}), 1)[0].duties[0].start.isoformat())"""
    environment = os.environ | {"PYTHONTZPATH": str(tmp_path)}
    hosts, ours = subprocess.check_output([sys.executable, "-c", script], env=environment).split()
    assert (hosts[-6:], ours) == (b"+09:00", b"2027-01-04T09:00:00+00:00")


def test_a_pinned_zone_can_be_copied_and_pickled():
    london = zone("Europe/London")
    assert pickle.loads(pickle.dumps(london)) is copy.deepcopy(london) is london


@pytest.mark.parametrize(
    "rule",
    [
        "FREQ=DAILY;INTERVAL=3",
        "FREQ=DAILY;BYMONTH=2;BYMONTHDAY=-1;BYDAY=MO,TU,FR",
        "FREQ=WEEKLY;INTERVAL=2;WKST=SU",
        "FREQ=WEEKLY;BYMONTH=1,12;BYDAY=MO,TH,SU;BYSETPOS=2",
        "FREQ=MONTHLY;INTERVAL=5;BYDAY=5FR,-1MO",
        "FREQ=YEARLY;BYWEEKNO=53,-53;BYDAY=MO,SA",
        "FREQ=YEARLY;INTERVAL=2;BYWEEKNO=1,52;BYDAY=MO,SU;BYSETPOS=1,-1",
        "FREQ=YEARLY;BYYEARDAY=366,60",
    ],
)
def test_counting_by_years_finds_the_time_that_stepping_finds(rule):
    recurrence, start = Recurrence.parse(rule), datetime(1900, 3, 7)
    stepped = list(recurrence.times(start, last=date(2029, 12, 31)))
    for number in (1, 2, len(stepped) // 3, len(stepped)):
        assert recurrence.nth(start, number, 2029) == stepped[number - 1]
    assert recurrence.nth(start, len(stepped) + 1, 2029) is None


def test_a_count_from_1900_is_not_stepped_through_and_is_counted_once(monkeypatch):
    looked_at, has = [], Recurrence._has
    monkeypatch.setattr(Recurrence, "_has", lambda *pair: looked_at.append(pair) or has(*pair))
    days = Days(date(1900, 1, 1), rrule="FREQ=DAILY;COUNT=46000")
    last = days.first_day + timedelta(45_999)
    window = days.first_day, last - timedelta(1), last + timedelta(28)
    assert list(days_of(days, *window)) == [last - timedelta(1), last]
    assert len(looked_at) < 4 * 366
    looked_at.clear()
    assert len(list(days_of(days, *window))) == len(looked_at) == 2
