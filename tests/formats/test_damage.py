"""Whatever is done to a file, reading it gives a problem or a clear error."""

import copy
import json

from hypothesis import given, settings
from hypothesis import strategies as st

import evenhand
from evenhand.formats.options import File, Options
from evenhand.formats.reader import read_problem
from tests.data import CASES, EXAMPLES, example
from tests.formats.mapping.samples import SAMPLES
from tests.formats.mapping.sheets import ROTAS, calendar
from tests.formats.test_absences import LEAVE
from tests.formats.test_preflib import HEADER
from tests.formats.test_sheets import rows_of
from tests.formats.workbooks import ods, xlsx

TEXTS = [path.read_bytes() for path in sorted([*(CASES / "files").iterdir(), *EXAMPLES.iterdir()])]
TEXTS.append((HEADER.format("cat") + "3: {1,2},{},3\n").encode())
TEXTS += [table.encode() for table, *_ in (*SAMPLES.values(), *ROTAS.values())]
TEXTS += [table.encode() for table in LEAVE.values()]
TEXTS.append(calendar("DTSTART:20270503T090000Z\nRRULE:FREQ=WEEKLY;COUNT=3\nSUMMARY:Uma").encode())
WORDS = "Share Name Item Rank Value Total Away x * 0 -1 1e999 ² ٣ 1st [a] NaN".encode().split()
SPLINTERS = [*WORDS, b"sep=", *(bytes([byte]) for byte in b',;\t\n\r"{}[]:#/%\x00\xff\xc3')]
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=5)
    | st.sampled_from(["*", "Cook", "1/3"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["name", "from", "max", "x"]), inner)
    ),
    max_leaves=4,
)


@st.composite
def damaged(draw, samples):
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 5))):
        start = draw(st.integers(0, len(content)))
        stop = start + draw(st.sampled_from([0, 0, 1, 1, 3, 8, 40, 10**6]))
        content = (
            content[:start]
            + draw(st.sampled_from(SPLINTERS) | st.binary(max_size=2))
            + content[stop:]
        )
    return content


def leaves(data, path=()):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    return [leaf for key in keys for leaf in leaves(data[key], (*path, key))] or [path]


def reads_or_refuses(content):
    try:
        problem = read_problem(File(content), Options("chores")).problem
    except evenhand.BadInput as refusal:
        faults = refusal.faults
        return bool(faults) and all(fault.message.encode() for fault in faults)
    return evenhand.load(evenhand.to_document(problem), case="match") == problem


@settings(max_examples=settings().max_examples * 10)
@given(damaged(TEXTS))
def test_damaged_text(content):
    assert reads_or_refuses(content)


@settings(max_examples=settings().max_examples * 5)
@given(
    st.lists(
        st.lists(st.sampled_from([*WORDS, b"", b"1", b"2", b"A", b"a;b"]), max_size=4),
        max_size=5,
    )
)
def test_nonsense_tables(rows):
    assert reads_or_refuses(b"\n".join(map(b",".join, rows)))


@settings(max_examples=settings().max_examples // 2)
@given(damaged([xlsx(S=rows_of("grid")), ods(rows_of("long"))]))
def test_damaged_workbooks(content):
    assert reads_or_refuses(content)


@settings(max_examples=settings().max_examples * 5)
@given(st.data())
def test_any_value_in_any_place_of_a_document(data):
    document = example("flat-chores") | {"quotas": [{"category": "Outdoors", "max": 2}]}
    path = data.draw(st.sampled_from(leaves(document)))
    *parents, key = path[: data.draw(st.integers(1, len(path)))]
    holder = document = copy.deepcopy(document)
    for step in parents:
        holder = holder[step]
    holder[key] = data.draw(JSON)
    assert reads_or_refuses(json.dumps(document).encode())
