"""Columns that name items: a first, second and later choice, or a list in each cell."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import combinations

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.contents import Content
from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.lists import split_names
from evenhand.formats.mapping.opinions import asks_for_dislike, opinion
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Draft, advise_role, named
from evenhand.formats.mapping.proposal.profile import Column, repeat_within_rows, sharing_values
from evenhand.formats.names import fold
from evenhand.formats.options import Layout
from evenhand.formats.sheets.words import is_only, mentions, nth, plain


def claim_headed_choices(draft: Draft) -> bool:
    series: defaultdict[str, dict[Column, int]] = defaultdict(dict)
    for column in draft.free:
        if found := _choice_in(column):
            series[found[1]][column] = found[0]
    wanted = [columns for words, columns in series.items() if not asks_for_dislike(words)]
    places = {column: place for columns in wanted for column, place in columns.items()}
    if len(set(places.values())) < len(places):
        places = _one_series(draft, wanted)
    for column, place in places.items():
        draft.assign(column, "choice", place)
    if not places and not draft.having("choice"):
        return False
    finish_responses(draft)
    return True


def claim_unheaded_choices(draft: Draft) -> bool:
    """Columns that draw on one set of names, where a row seldom has one name twice."""
    named_already = people.claim_names_by_heading(draft) or draft.having("email")
    texts = [
        c for c in draft.free if c.holds(Content.TEXT, Content.TIME, part=0.6) and not c.meaning
    ]
    if own_label := [
        c for c in texts if list(map(plain, c.vocabulary)) == [plain(c.heading.label)]
    ]:
        for column in own_label:  # A ticked box, as SurveyMonkey writes it.
            draft.assign(column, "choice")
        draft.say(own_label[0].place, "The ticked items were read as equally wanted.")
        finish_responses(draft)
        return True
    insisted = draft.options.layout is Layout.CHOICES
    texts = [c for c in texts if (named_already or c.position) and not c.heading.question]
    columns = texts if insisted and not draft.frame.heading_rows else sharing_values(texts)
    if not columns or (repeat_within_rows(columns) and not insisted):
        return False
    unheaded = not any(column.text for column in columns[1:])
    if unheaded:  # A last choice that only one person made has nothing in common with the rest.
        columns += [c for c in texts if c.position > columns[-1].position and not c.text]
    stems = {(nth(column.text) or (0, column.text))[1] for column in columns}
    numbered = len(stems) == 1 and not mentions(stems.pop(), "period", "when")
    if asks_for_dislike(columns[0].text) or not (unheaded or numbered or insisted):
        draft.ask_role(
            columns,
            f"Do {named(c.heading.key for c in columns)} hold choices, the first on the left, or "
            "answers about the items in their headings? Pass --layout choices or --layout "
            "people-in-rows.",
        )
    elif not insisted:
        keys = named(column.heading.key for column in columns)
        draft.say(columns[0].place, f"{keys} were read as first, second and later choices.")
    numbers = [(nth(column.text) or (0,))[0] for column in columns]
    places = numbers if numbered and all(numbers) else range(1, len(columns) + 1)
    for column, place in zip(columns, places, strict=True):
        draft.assign(column, "choice", place)
    finish_responses(draft)
    return True


def claim_asked_lists(draft: Draft) -> bool:
    """Lists under a heading that asks for them, whatever numbers other questions brought in."""
    asked = [c for c in draft.free if c.mentions("ranking", "preference", "ticking")]
    in_grid = sum(c.holds_answers and not c.meaning for c in draft.free) > 2
    lists = [c for c in asked if _holds_lists(c) and not (_is_against(c) or c.holds_answers)]
    return any(c.mentions("ranking") or not in_grid for c in lists) and claim_lists(draft)


def claim_lists(draft: Draft) -> bool:
    """A cell that lists items, either in order or as they were ticked."""
    people.claim_names_by_heading(draft)
    lists = [c for c in draft.free if _holds_lists(c) and not _is_against(c)]
    asked = [c for c in lists if c.mentions("ranking", "preference", "ticking", "choice")]
    insisted = draft.options.layout is Layout.FORM_RANKING
    if not (asked or insisted) and len(draft.columns) > 2 and not draft.is_form:
        lists = [column for column in lists if _shares_names(column)]
    given = draft.having("ranking", "ticks")
    lists = [] if given else asked or [c for c in lists if _shares_names(c)] or lists
    if len(lists) > 1:
        advice = advise_role(lists[:1], "ranking", 'to read the first in order; "ticks" ties them')
        question = f"Which of {named(c.heading.key for c in lists)} says what people want?"
        draft.ask_role(lists, f"{question} {advice}")
    elif lists:
        _order_or_ticks(draft, lists[0], insisted)
    elif not (given or draft.having("avoid") or _only_against(draft)):
        return False
    finish_responses(draft)
    return True


def finish_responses(draft: Draft) -> None:
    """The other columns of a table with a row for each person."""
    people.claim_names_by_heading(draft)
    for column in [c for c in draft.free if _is_against(c) and _names_items(draft, c)]:
        if column.meaning == "cannot" or column.mentions("barring"):
            draft.assign(column, "cannot")
        else:
            draft.assign(column, "avoid")
            draft.say(column.place, f"{quoted(column.text)} was read as the least wanted items.")
    people.claim_names(draft)
    people.claim_details(draft)


def _choice_in(column: Column) -> tuple[int, str] | None:
    """The number of the choice, and the heading's other words."""
    found = nth(column.heading.label) or nth(column.text)
    if not found or not found[0] or column.heading.label.isdigit():
        return None
    place, words = found
    names_items = column.holds(Content.TEXT, Content.TIME, part=0.3)
    if names_items or not column.filled:
        fits = mentions(words, "choice") or (names_items and not words)
        fits = fits and not _holds_lists(column, "top")
    else:
        fits = is_only(words.removeprefix("your "), "choice") and not column.holds(Content.OPINION)
    return (place, f"{plain(column.heading.question)} {words}") if fits else None


def _one_series(draft: Draft, series: list[dict[Column, int]]) -> dict[Column, int]:
    """Of two sets of choices, one may be the reasons for the other."""
    recurring = [columns for columns in series if sharing_values(columns)]
    if len(recurring) == 1 and len(set(recurring[0].values())) == len(recurring[0]):
        return recurring[0]
    columns = [column for columns in series for column in columns]
    first = {column.heading.key: f"choice {place}" for column, place in series[0].items()}
    roles = {column.heading.key: "ignore" for column in columns} | first
    draft.ask_role(
        columns,
        f"There is more than one set of choices: {named(c.heading.key for c in columns)}. Which "
        f"counts? Pass {mapping_flag(columns=roles)} for the first.",
    )
    return dict.fromkeys(columns, 1)


def _is_against(column: Column) -> bool:
    """Whether the column asks which items someone cannot, or would rather not, have."""
    if column.meaning == "cannot":
        return True
    if column.meaning or column.heading.question or column.holds(Content.NUMBER):
        return False
    asks = len(plain(column.text).split()) > 1 or column.filled > 0
    yes_or_no = column.holds(Content.OPINION, part=1) and "yes" in column.vocabulary
    return asks and not yes_or_no and (column.mentions("barring") or asks_for_dislike(column.text))


def _names_items(draft: Draft, column: Column) -> bool:
    """As against a remark such as "nothing heavy", which would otherwise become an item."""
    answers, chosen = draft.having("answers"), draft.having("choice", "ranking", "ticks")
    asked_which = plain(column.text).startswith(("which", "what", "any"))
    if column.meaning == "cannot" or not (answers or chosen):
        return True
    if not answers and asked_which and column.mentions("barring"):
        return True
    items = {fold(draft.uses[c].name or c.text) for c in answers}
    items.update(
        name for c in chosen for text in c.vocabulary for name in (text, *split_names(text))
    )
    names = [n for text in column.vocabulary if not opinion(text) for n in split_names(text)]
    return sum(name in items for name in names) * 2 >= len(names)


def _only_against(draft: Draft) -> bool:
    asked = [c for c in draft.free if _is_against(c) and not c.meaning and c.filled]
    return any(map(_shares_names, asked))


def _holds_lists(column: Column, word: str = "") -> bool:
    if column.meaning not in (None, "rank", "item") or word not in plain(column.text):
        return False
    lists = [names for text in column.vocabulary if len(names := split_names(text)) > 1]
    numbers = all(name.isdigit() for names in lists for name in names)
    return bool(lists) and (not numbers or any(len(names) > 2 for names in lists))


def _shares_names(column: Column) -> bool:
    """As against free text that happens to have commas."""
    names = Counter(name for text in column.texts for name in split_names(text))
    return sum(count for count in names.values() if count > 1) * 2 >= names.total()


def _order_or_ticks(draft: Draft, column: Column, insisted: bool) -> None:
    """A form lists ticks in its own order, so two people never disagree about a pair."""
    lists = [split_names(text) for text in column.texts[:200] if text]
    pairs = Counter(pair for names in lists for pair in combinations(names[:30], 2))
    disagree = any(pair[::-1] in pairs for pair in pairs)
    complete = len({frozenset(names) for names in lists}) == 1
    agreeing = 0 if disagree or complete else pairs.total() - len(pairs)
    key = quoted(column.heading.key)
    if insisted or column.mentions("ranking") or any(" > " in text for text in column.texts):
        draft.assign(column, "ranking")
    elif column.mentions("ticking") or agreeing >= 5:
        draft.assign(column, "ticks")
        advice = advise_role([column], "ranking", "if they are in order")
        draft.say(column.place, f"The items in {key} were read as equally wanted. {advice}")
    elif disagree and (complete or column.mentions("preference", "choice")):
        draft.assign(column, "ranking")
        advice = advise_role([column], "ticks", "if they are equally wanted")
        draft.say(column.place, f"The items in {key} were read in order, the best first. {advice}")
    else:
        advice = advise_role([column], "ticks", 'if they tie, or "ranking" if they are in order')
        draft.ask_role([column], f"Are the items in {key} in order, or equally wanted? {advice}")
