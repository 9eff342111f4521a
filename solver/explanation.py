"""A certificate in sentences."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.solver.certificate import Certificate, PersonCertificate
from evenhand.solver.phrases import amount, counted, listed, noun, ordinal, part
from evenhand.solver.places.fit import Fit
from evenhand.solver.problem import Guarantee, Kind

GUARANTEES = {
    Guarantee.BALANCED: (
        "Everyone has their share, rounded to whole items, overall and all along their own ranking."
    ),
    Guarantee.PROP1: "Everyone has their share, up to one item, however they value the items.",
}
_WITH_EFFORT = {
    Guarantee.BALANCED: (
        "Everyone has their share of the effort, to within the largest duty, overall and all "
        "along their own ranking."
    ),
    Guarantee.PROP1: "Everyone has their share of the effort, up to the largest duty.",
}
_MOST_BREACHES = 5
_MOST_CHOICES = 6


def verdict(certificate: Certificate) -> str:
    """What the certificate comes to."""
    if certificate.fair and certificate.places:
        return _places_verdict(certificate.places)
    if certificate.fair and (agreed := [p.name for p in certificate.people if p.agreed]):
        return (
            f"This division was fair, and has been amended by agreement. {listed(agreed)} now "
            f"{'has' if len(agreed) == 1 else 'have'} more or fewer items than the guarantee "
            "gives, through no change against their will."
        )
    if certificate.guarantee is Guarantee.NONE and certificate.kept:
        return "Every rule is kept. No guarantee was asked for, so this is not certified as fair."
    if certificate.fair:
        weighted = any(person.unit for person in certificate.people)
        promise = (_WITH_EFFORT if weighted else GUARANTEES)[certificate.guarantee]
        return f"This allocation is fair. {promise}"
    wronged = [person.name for person in certificate.people if not person.kept]
    sentences = ["This allocation is not fair."]
    if wronged:
        sentences.append(f"The guarantee fails for {listed(wronged)}.")
    if unasked := [name for name in wronged if name in certificate.unasked]:
        sentences.append(
            f"An amendment changed the items of {listed(unasked)} without their agreement."
        )
    if certificate.overcharged:
        sentences.append(f"{listed(certificate.overcharged)} would pay more than they agreed to.")
    sentences += _fit_sentences(certificate.places) if certificate.places else ()
    sentences += [breach.sentence for breach in (certificate.broken_rules or ())[:_MOST_BREACHES]]
    sentences += [
        f"The quota that {broken.rule} is broken: {broken.holder} has {broken.held}."
        for broken in certificate.broken_quotas
    ]
    return " ".join(sentences)


def _places_verdict(fit: Fit) -> str:
    if fit.improvable:
        lead = "Everyone has a place, but some could do better at nobody's cost."
    else:
        lead = "This allocation is fair. Everyone has the same number of places."
    best = "Nobody would rather have a place that is free, and no trade would suit all in it."
    settled = fit.trade is not None and not fit.improvable
    return " ".join([lead, *_fit_sentences(fit), *[best] * settled])


def _fit_sentences(fit: Fit) -> Iterator[str]:
    """It names nobody, since that would tell of their rankings."""
    counts = [f"{ordinal(rank)}: {n:,}" for rank, n in enumerate(fit.choices[:_MOST_CHOICES], 1)]
    if later := sum(fit.choices[_MOST_CHOICES:]):
        counts.append(f"later: {later:,}")
    yield f"Choices met: {', '.join([*counts, f'not listed: {fit.unlisted:,}'])}."
    if fit.prefer_empty:
        people = counted(len(fit.prefer_empty), "person", "people")
        yield f"{people} would rather have a place that is empty."
    if fit.trade:
        yield f"A trade among {len(fit.trade)} people would be better for some and worse for none."


def explain(person: PersonCertificate, kind: Kind, *, to_them: bool = False) -> str:
    """Why a bundle is fair or not, said about the person or `to_them`."""
    they = "you" if to_them else "they"
    whose = "Your" if to_them else f"{person.name}'s"
    due = f", or {amount(person.due, person.unit)}" if person.unit and person.share else ""
    sentences = [f"{whose} share is {part(person.share)}{due}."]
    if person.choices is not None and person.share:
        sentences = [_places_held(person, they)]
    if person.repeated:
        sentences.append(f"{they.title()} have {listed(person.repeated)} more than once.")
    if person.forbidden:
        sentences.append(f"{they.title()} have {listed(person.forbidden)}, which {they} may not.")
    if not (person.share and person.judged):
        return " ".join(sentences)
    if person.agreed:
        return " ".join([*sentences, _as_agreed(person, kind, to_them)])

    plain = person.choices is None
    sentences += [_tightest(person, kind, they)] if plain else _places_due(person, they)
    if person.tightest.miss and person.tightest.size < person.total:
        sentences.append(f"Those are {listed(person.witness)}.")
    if person.fair and plain:
        sentences.append(_promise(person, kind, to_them))
    return " ".join(sentences)


def _as_agreed(person: PersonCertificate, kind: Kind, to_them: bool) -> str:
    they, them, their = ("you", "you", "your") if to_them else ("they", "them", "their")
    return (
        f"{they.title()} had that when it was divided. It has been amended since, and {they} now "
        f"have {counted(int(person.held), noun(kind))}. Nothing was given to {them} or taken from "
        f"{them} without {their} agreement."
    )


def _places_due(person: PersonCertificate, they: str) -> Iterator[str]:
    prefix = person.tightest
    if person.held != person.due:
        yield f"Everyone is due {person.due}."
    elif prefix.miss or (person.due > 1 and prefix.size < person.total):
        yield (
            f"Of the {counted(int(prefix.size), 'place')} {they} like most {they} have "
            f"{prefix.held}, {'but' if prefix.miss else 'and'} at least {prefix.least} is fair."
        )


def _places_held(person: PersonCertificate, they: str) -> str:
    lead, their = ("You have", "your") if they == "you" else (f"{person.name} has", "their")
    ranks = sorted(filter(None, person.choices or ()))
    unlisted = int(person.held) - len(ranks)
    if not person.ranked:
        return f"{lead} {counted(unlisted, 'place')}, and gave no ranking."
    held = [f"{their} {listed(list(map(ordinal, ranks)))} choice{'s' * (len(ranks) > 1)}"] * bool(
        ranks
    )
    held += [f"{counted(unlisted, 'place')} that {they} did not list"] * bool(unlisted)
    return f"{lead} {', and '.join(held) or 'no place'}."


def _promise(person: PersonCertificate, kind: Kind, to_them: bool) -> str:
    they, them, their = ("you", "you", "your") if to_them else ("they", "them", "their")
    chores = kind is Kind.CHORES
    if not person.ranked:
        return f"{they.title()} gave no ranking, so only the amount is checked for {them}."
    if person.unit:
        # Not "one duty fewer would do": the largest duty need not be one of theirs.
        end, side = ("least", "over") if chores else ("most", "under")
        return (
            f"From the {noun(kind)}s {they} like {end} to all of them, {they} are never {side} "
            f"{their} share by more than the largest one."
        )
    if chores:
        return (
            f"However much {they} mind each one, without {their} worst chore {they} carry no more "
            f"than {their} share of the load."
        )
    return (
        f"However much {they} value each one, {they} are within one item of {their} share of the "
        "whole, or better off."
    )


def _tightest(person: PersonCertificate, kind: Kind, they: str) -> str:
    prefix, unit, chores = person.tightest, person.unit, kind is Kind.CHORES
    things = (
        f"{amount(prefix.size, unit)} of {noun(kind)}s"
        if unit
        else counted(int(prefix.size), noun(kind))
    )
    if prefix.size == person.total:
        among = f"Of the {things} in all"
    elif person.ranked:
        among = f"Of the {things} {they} like {'least' if chores else 'most'}"
    else:
        among = f"Of the {things} {they} {'cannot' if chores else 'can'} take"

    held, least, most = (amount(size, unit) for size in (prefix.held, prefix.least, prefix.most))
    if prefix.least and prefix.most < prefix.size == person.total:
        bound = (" to " if unit else " or ").join(dict.fromkeys([least, most])) + " is fair"
    elif prefix.held > prefix.most or (chores and prefix.held >= prefix.least):
        bound = f"at most {most} is fair"
    elif prefix.least:
        bound = f"at least {least} is fair"
    else:
        bound = "the share is too small to guarantee one"
    return f"{among} {they} have {held}, {'but' if prefix.miss else 'and'} {bound}."
