"""Rotas, sheets of leave and inventories as people keep them, and ways to read them in a test."""

import re
import shlex
from datetime import date

import evenhand
from evenhand.formats.options import File, Options
from evenhand.formats.reader import read_problem

TODAY = date(2027, 9, 1)


def read(content, subject=None, **options):
    content = content.encode() if isinstance(content, str) else content
    given = Options.from_words(**{"kind": "chores", "today": TODAY, **options}, subject=subject)
    return read_problem(File(content), given)


def advised(content, subject=None, **options):
    """The reading that the first advice of each question leads to, and those questions."""
    asked = []
    while len(asked) < 4:
        try:
            return read(content, subject, **options), asked
        except evenhand.BadInput as error:
            asked.append(error.faults[0].message)
        flag, *value = shlex.split(
            re.search(r"Pass (--as \w+|--scores|--mapping '.*?')", asked[-1])[1]
        )
        if flag == "--as":
            [subject] = value
        else:
            options[flag[2:]] = [*options.get("mapping", ()), *value] if value else True
    raise AssertionError(asked)


def done(reading):
    return {tally.name: tally.duties for tally in reading.history}


def calendar(*events, name="Pager"):
    lines = [f"BEGIN:VEVENT\nUID:{n}\n{event}\nEND:VEVENT" for n, event in enumerate(events)]
    return "\n".join(["BEGIN:VCALENDAR", f"X-WR-CALNAME:{name}", *lines, "END:VCALENDAR"])


CODES = """Nurse,2027-05-03,2027-05-04,2027-05-05,2027-05-06,2027-05-07,2027-05-08,2027-05-09
Uma,E,E,N,N,OFF,OFF,E
Vic,N,N,OFF,OFF,E,E,OFF
Wes,OFF,OFF,E,E,N,N,N
Yan,E,OFF,OFF,OFF,OFF,OFF,OFF"""

# Each has its duties, and how many each person has done.
ROTAS = {
    "shift codes with dates across": (CODES, ["E", "N"], {"Uma": 5, "Vic": 4, "Wes": 5, "Yan": 1}),
    "one block for each week": (
        "Name,Mon 03/05,Tue 04/05,Wed 05/05\nUma,Early,Late,RD\nVic,RD,Early,Late\n\n"
        "Name,Mon 10/05,Tue 11/05,Wed 12/05\nVic,Early,Early,Late\nWes,Late,RD,Early",
        ["Early", "Late"],
        {"Uma": 2, "Vic": 5, "Wes": 2},
    ),
    "day numbers under their month, with totals": (
        "Ward 3,April 2027,,,May,,,\nName,28,29,30,1,2,3,Total\n,W,T,F,S,S,M,\n"
        "Uma,D,D,off,N,N,off,4\nVic,N,off,D,D,off,D,4\nOn duty,2,1,1,2,1,1,",
        ["D", "N"],
        {"Uma": 4, "Vic": 4},
    ),
    "a short last block": (
        ",,April 2027,,,,\nTeam,Name,24th,25th,26th,27th,28th\nA,Uma,D,D,D,off,N\n\n"
        ",,April 2027,,,,\nTeam,Name,29th,30th,,,\nA,Uma,N,off,,,\nB,Vic,D,D,,,",
        ["D", "N"],
        {"Uma": 5, "Vic": 2},
    ),
    "a start and an end under each day": (
        ",3 May 2027,,,4 May 2027,,\nName,Start,End,Hours,Start,End,Hours\n"
        "Uma,09:00,17:00,8,OFF,,\nVic,09:00,17:00,8,13:00,21:00,8",
        ["09:00-17:00", "13:00-21:00"],
        {"Uma": 1, "Vic": 2},
    ),
    "a key under the codes": (
        "Name,3 May,4 May,5 May\nUma,K,R,K\nVic,R,K,R\n\nK = kitchen\nR = rest day",
        ["K"],
        {"Uma": 2, "Vic": 1},
    ),
    "a wall calendar of two months": (
        "May 2027,,,,,,\nMon,Tue,Wed,Thu,Fri,Sat,Sun\n24,25,26,27,28,29,30\n"
        ",,,,,Uma,Vic\n31,,,,,,\n"
        "June 2027,,,,,,\nMon,Tue,Wed,Thu,Fri,Sat,Sun\n,1,2,3,4,5,6\n,,,,,Wes,Uma",
        ["Duty"],
        {"Uma": 2, "Vic": 1, "Wes": 1},
    ),
    "a wall calendar with each name beside its number": (
        "June 2027,,,,\nMonday,Tuesday,Wednesday,Thursday,Friday\n,1 Uma,2 Vic,3,4 Uma\n"
        "7 Vic,8 Uma,9,10,11",
        ["Duty"],
        {"Uma": 3, "Vic": 2},
    ),
    "a list headed by a trade": (
        "Date,Pharmacist,Shift\n2027-05-03,Uma,Opening\n2027-05-04,Vic,Closing",
        ["Opening", "Closing"],
        {"Uma": 1, "Vic": 1},
    ),
    "a list with weeks, and first and last days": (
        "Week,From,To,Volunteer,Job\n1,3/5/2027,9/5/2027,Uma,Hens\n1,3/5/2027,9/5/2027,Vic,Pond\n"
        "2,10/5/2027,16/5/2027,Vic,Hens\n2,10/5/2027,16/5/2027,Wes,Pond",
        ["Hens", "Pond"],
        {"Uma": 1, "Vic": 2, "Wes": 1},
    ),
    "a list with hours, and a shift that was cancelled": (
        "Name,Date,Start time,End time,Role,Status\nUma,2027-05-03,09:00,13:00,Till,done\n"
        "Vic,2027-05-04,09:00,13:00,Till,cancelled\nUma,2027-05-05,09:00,13:00,Till,done\n"
        "Wes,2027-05-06,09:00,13:00,Till,done",
        ["Till"],
        {"Uma": 2, "Wes": 1},
    ),
    "phone numbers": (
        "Date,Primary,Number,Backup\n3 May,Uma,+44 20 7946 0011,Vic 020 7946 0022\n"
        "4 May,Vic,+44 20 7946 0022,Uma 020 7946 0011\n5 May,Uma,+44 20 7946 0011,Wes",
        ["Primary", "Backup"],
        {"Uma": 3, "Vic": 2, "Wes": 1},
    ),
    "a tally beside it": (
        "Date,Door,Tea,,Name,Times\n2027-05-02,Uma,Vic,,Uma,3\n2027-05-09,Wes,Uma,,Vic,3\n"
        "2027-05-16,Vic,Uma,,Wes,2\n2027-05-23,Vic,Wes,,,",
        ["Door", "Tea"],
        {"Uma": 3, "Vic": 3, "Wes": 2},
    ),
    "a tally under it": (
        "Date,Door,Tea\n2027-05-02,Uma,Vic\n2027-05-09,Wes,Uma\n2027-05-16,Vic,Wes\n"
        "\n\nUma,2\nVic,2\nWes,2",
        ["Door", "Tea"],
        {"Uma": 2, "Vic": 2, "Wes": 2},
    ),
    "two months side by side": (
        "Date,Bins,,Date,Bins\n2027-05-03,Uma,,2027-06-07,Uma\n2027-05-10,Vic,,2027-06-14,Uma",
        ["Bins"],
        {"Uma": 3, "Vic": 1},
    ),
    "the date last": (
        "Stairs,Yard,Bins,Compost,Date\nUma,Vic,Wes,Uma,2027-05-02\nVic,Uma,Uma,Wes,2027-05-09",
        ["Stairs", "Yard", "Bins", "Compost"],
        {"Uma": 4, "Vic": 2, "Wes": 2},
    ),
}
