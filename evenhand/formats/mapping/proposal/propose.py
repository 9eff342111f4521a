"""The reading that fits a sheet best, with a question where another comes close."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import TableMapping, mapping_flag
from evenhand.formats.mapping.proposal import choices, grid
from evenhand.formats.mapping.proposal.draft import Basis, Evidence, Known
from evenhand.formats.mapping.proposal.readings import SHAPES, Proposal, Shape
from evenhand.formats.mapping.table import LAYOUTS, SUBJECTS, MappedTable
from evenhand.formats.names import fold
from evenhand.formats.options import DATED, Options, Subject
from evenhand.formats.sheets.cells import Sheet
from evenhand.formats.tables.blocks import main_block
from evenhand.formats.tables.choice import several_sheets
from evenhand.formats.tables.columns import holds_timestamps
from evenhand.formats.tables.frame import find_frame, find_timetable, joined
from evenhand.formats.tables.profile import HALF
from evenhand.solver.errors import BadInput, Fault

_CLOSE = 0.9
"""A reading that explains this much of what the best does may be the one that was meant."""
_OPEN = 0.5
"""A reading that explains this much is worth offering, when the user is asked what a file is."""
_WIDEST_ROTA = 400
"""People or duties. Looking for dates in a wider grid, unasked, would slow down every large one."""
_CORNER = 60
"""The rows and columns that show which way round a table is."""


def propose(
    sheets: Sequence[Sheet],
    given: TableMapping,
    options: Options,
    known: Known,
    shapes: Sequence[Shape] = SHAPES,
) -> MappedTable:
    """A whole mapping, from whatever part was given. The order of `shapes` makes no difference."""
    sheets = [replace(sheet, decimal=options.decimal or sheet.decimal) for sheet in sheets]
    ways = _ways_round(sheets, given, options, known)
    told = options.subject or (Subject.PREFERENCES if options.layout else None)
    roles = {use.role for use in given.columns.values()}
    allowed = [shape for shape in shapes if options.subject in (None, shape.subject)]
    asked_for = [shape for shape in allowed if not roles.isdisjoint(shape.roles)]
    asked_for = asked_for or [shape for shape in allowed if options.layout in shape.layouts]
    if found := _proposals(asked_for or allowed, ways):
        table = _chosen(found, settled=bool(told or asked_for))
    else:
        found = _proposals([shape for shape in shapes if shape not in (asked_for or allowed)], ways)
        table = _chosen(found, settled=True)
        if options.subject or (options.layout and not given.columns):
            table = _asking(table, _misfit(found[0], options), *table.questions)
    if sheets[1:] and table.subject not in DATED:
        raise several_sheets(sheets)
    return _with_doubts_of_the_frame(table, given)


def _ways_round(
    sheets: Sequence[Sheet], given: TableMapping, options: Options, known: Known
) -> list[Evidence]:
    """The table with a row for each date, if its dates run across; and then as it stands."""
    blocks = [main_block(sheet, None if given.transpose else given.headings) for sheet in sheets]
    block, turned, ways = blocks[0], given.transpose, []
    if turned is None and not (given.columns or given.headings or options.layout in grid.GRIDS):
        corner = block.sheet.part(*(range(min(n, _CORNER)) for n in block.sheet.codes.shape))
        with suppress(BadInput):  # The whole sheet will show the same fault, if it is one.
            turned = choices.run_down(find_frame(replace(block, sheet=corner), None))
    if given.transpose is not False and (
        dated := find_timetable(blocks, options.today, given.dates)
    ):
        with suppress(BadInput):  # A mapping need fit only one way round.
            ways.append(Evidence.of(dated, given, options, known))
    with suppress(*([BadInput] if ways else [])):
        frames = [find_frame(block, given.headings, turned=bool(turned)) for block in blocks]
        if len({tuple(fold(h.cell.text) for h in frame.headings) for frame in frames}) > 1:
            raise several_sheets(sheets)
        ways.append(Evidence.of(joined(frames), given, options, known))
    return ways


def _proposals(shapes: Sequence[Shape], ways: Sequence[Evidence]) -> list[Proposal]:
    """The best first."""
    is_form = any(map(holds_timestamps, ways[-1].columns[:_CORNER]))
    dated_ways, found = ways[:1] if ways[0].given.transpose else ways, []
    dated_ways = [
        way for way in dated_ways if len(way.columns) <= _WIDEST_ROTA or way.options.subject
    ]
    for shape in shapes:
        for proposal in filter(
            None, map(shape.propose, dated_ways if shape.is_dated else ways[-1:])
        ):
            if is_form and shape.is_dated and proposal.fit.basis < Basis.NAMED:
                proposal = replace(proposal, fit=proposal.fit._replace(basis=Basis.ALLOWED))
            found.append(proposal)
    return sorted(found, key=lambda p: (-p.fit.basis, -p.explained, not p.fit.sure, p.fit.why))


def _chosen(found: Sequence[Proposal], settled: bool) -> MappedTable:
    """`settled` is whether the user has said what the file is."""
    best, *others = found
    table = best.table
    rivals = [other for other in others if _rivals(other, best)]
    apart = [rival for rival in rivals if rival.table.subject is not table.subject]
    if not settled and (apart or not best.fit.sure or best.fit.basis is Basis.ALLOWED):
        likelier = [p for p in apart if p.fit.basis < best.fit.basis or p.table.having("value")]
        fair = [p for p in others if p.explained >= _OPEN * best.explained]
        offered: dict[Subject, Proposal] = {}
        for proposal in (*likelier, best, *apart, *fair):
            offered.setdefault(proposal.table.subject, proposal)
        table = (likelier or [best])[0].table
        question = _what_is_it(list(offered.values()))
        return replace(_asking(table, question, *table.questions), subject_is_open=True)
    if rivals := [rival for rival in rivals if rival not in apart]:
        return _asking(table, _which_columns(best, rivals[0]))
    free_days = any(p.table.having("availability") and p.explained >= _OPEN for p in others)
    if free_days and not settled and table.subject is Subject.PREFERENCES:
        told = (
            "This was read as what people want. Pass --as absences if it says when they are free."
        )
        return replace(table, notes=[*table.notes, Fault(table.place, told)])
    return table


def _rivals(other: Proposal, best: Proposal) -> bool:
    # A few telling headings do not outweigh a reading that explains all the rest.
    outweighs = other.fit.basis >= Basis.SHAPED and best.explained < _OPEN * other.explained
    if outweighs and other.table.subject is not best.table.subject:
        return True
    if other.fit.basis is not best.fit.basis or other.table.mapping == best.table.mapping:
        return False
    # Leaving twice as much unexplained is not close, however wide the table.
    left, least = 1 - other.explained, 1 - best.explained
    if other.explained >= _CLOSE * best.explained and (HALF * left < least or left == least):
        return other.table.subject is not best.table.subject or _reads_more(other, best)
    if other.table.subject is best.table.subject:
        return best.fit.basis is Basis.NAMED and _reads_more(other, best)
    # The best reading's own questions must not lead away from a plain list of items.
    return bool(
        best.table.questions and other.table.having("value", "note") and not other.table.questions
    )


def _reads_more(other: Proposal, best: Proposal) -> bool:
    """Whether it finds wishes or duties in a column that the best leaves out."""
    if other.table.frame is not best.table.frame:
        return other.explained == best.explained
    return not set(other.table.substance).isdisjoint(best.table.having("ignore"))


def _what_is_it(offered: Sequence[Proposal]) -> str:
    guesses = ", or ".join(f"{SUBJECTS[p.table.subject]} ({p.fit.why})" for p in offered)
    flags = [f"--as {p.table.subject}" for p in offered]
    advice = f"Pass {' or '.join(flags)}" + ("" if flags[1:] else " if so, or else another --as")
    return f"What is this file? It could be {guesses}. {advice}."


def _which_columns(*pair: Proposal) -> str:
    columns = [{key: use.word for key, use in p.table.mapping.columns.items()} for p in pair]
    flags = [
        mapping_flag(
            **({"transpose": True} if p.table.mapping.transpose else {}),
            columns={key: word for key, word in own.items() if word and other.get(key) != word},
        )
        for p, own, other in zip(pair, columns, columns[::-1], strict=True)
    ]
    first, second = (f"{p.table.read_as} ({p.fit.why})" for p in pair)
    return f"Is this {first}, or {second}? Pass {flags[0]} for the first, or {flags[1]}."


def _misfit(best: Proposal, options: Options) -> str:
    subject, advice = best.table.subject, "Pass --mapping to give its columns roles"
    wanted = LAYOUTS[options.layout] if options.layout else SUBJECTS[options.subject or subject]
    if not (options.layout or best.table.questions) and best.fit.basis > Basis.ALLOWED:
        advice += f", or --as {subject} if it is {SUBJECTS[subject]}"
    needs = " It needs dates or days of the week." if options.subject in DATED else ""
    return f"This table could not be read as {wanted}.{needs} {advice}."


def _asking(table: MappedTable, question: str, *others: Fault) -> MappedTable:
    return replace(table, questions=[Fault(table.place, question), *others])


def _with_doubts_of_the_frame(table: MappedTable, given: TableMapping) -> MappedTable:
    frame = table.frame
    if frame.tables:
        starts = " and ".join(f"{quoted(cell.text)} in {cell.place}" for cell in frame.tables)
        flags = " or ".join(mapping_flag(headings=[cell.row + 1]) for cell in frame.tables)
        return _asking(table, f"There are tables at {starts}. Which is meant? Pass {flags}.")
    if frame.doubtful:
        question = (
            f"Does the row that starts with {quoted(frame.headings[0].cell.text)} hold headings, "
            f"or someone's answers? Pass {mapping_flag(headings=frame.heading_rows)} for headings, "
            f"or {mapping_flag(headings=[])} for answers."
        )
        return _asking(table, question, *table.questions)
    if not frame.heading_rows and given.headings is None:
        advice = f"Pass {mapping_flag(headings=[int(frame.body.down[0]) + 1])} if it has."
        note = Fault(table.place, f"The table was taken to have no row of headings. {advice}")
        return replace(table, notes=[note, *table.notes])
    return table
