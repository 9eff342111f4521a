import pytest

import evenhand
from evenhand.formats.options import File, Options
from evenhand.formats.reader import read_problem

HEADER = "# DATA TYPE: {}\n# NUMBER VOTERS: 3\n" + "".join(
    f"# ALTERNATIVE NAME {n}: i{n}\n" for n in (1, 2, 3)
)


def read(data_type, lines):
    return read_problem(File((HEADER.format(data_type) + lines).encode()), Options("goods")).problem


@pytest.mark.parametrize(
    ("data_type", "line", "ranks", "cannot"),
    [
        ("soc", "3,1,2", [2, 3, 1], ()),
        ("toc", "{3, 1}, 2", [1, 2, 1], ()),
        ("soi", "2", [2, 1, 2], ()),
        ("toi", "{2,3}", [2, 1, 1], ()),
        ("cat", "{},2,{1}", [2, 1, 3], ("i3",)),
    ],
)
def test_each_type_is_read(data_type, line, ranks, cannot):
    problem = read(data_type, f"2: {line}\r\n\r\n1: 1,2,3\n")
    assert list(problem.person_positions) == ["Voter 1", "Voter 2", "Voter 3"]
    assert (problem.ranks[1].tolist(), problem.people[1].cannot) == (ranks, cannot)


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ("3: 1,2,4", "line 6: Alternative 4 is not in the header"),
        ("3: 1,1,2", "line 6: Alternative 1 is ranked twice"),
        ("3: 1,2", "line 6: A .soc line ranks everything"),
        ("3: 1,{2,3", "line 6: Expected a number or a tie"),
        ("2: 1,2,3", "NUMBER VOTERS: The header says"),
        ("999999999: 1,2,3", "The limit is 2,000 people"),
    ],
)
def test_a_fault_names_its_line(lines, fault):
    with pytest.raises(evenhand.BadInput, match=fault):
        read("soc", lines)
