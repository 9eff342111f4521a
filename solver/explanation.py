"""A certificate in sentences."""

from __future__ import annotations

from evenhand.solver.certificate import Certificate, PersonCertificate
from evenhand.solver.phrases import amount, counted, listed, noun, part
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


def verdict(certificate: Certificate) -> str:
    """What the certificate comes to."""
    if certificate.fair:
        weighted = any(person.unit for person in certificate.people)
        promise = (_WITH_EFFORT if weighted else GUARANTEES)[certificate.guarantee]
        return f"This allocation is fair. {promise}"
    wronged = [person.name for person in certificate.people if not person.fair]
    sentences = ["This allocation is not fair."]
    if wronged:
        sentences.append(f"The guarantee fails for {listed(wronged)}.")
    if certificate.overcharged:
        sentences.append(f"{listed(certificate.overcharged)} would pay more than they agreed to.")
    sentences += [breach.sentence for breach in (certificate.broken_rules or ())[:_MOST_BREACHES]]
    sentences += [
        f"The quota that {broken.rule} is broken: {broken.holder} has {broken.held}."
        for broken in certificate.broken_quotas
    ]
    return " ".join(sentences)


def explain(person: PersonCertificate, kind: Kind, *, to_them: bool = False) -> str:
    """Why a bundle is fair or not, said about the person or `to_them`."""
    they = "you" if to_them else "they"
    whose = "Your" if to_them else f"{person.name}'s"
    due = f", or {amount(person.due, person.unit)}" if person.unit and person.share else ""
    sentences = [f"{whose} share is {part(person.share)}{due}."]
    if person.forbidden:
        sentences.append(f"{they.title()} have {listed(person.forbidden)}, which {they} may not.")
    if not person.share:
        return " ".join(sentences)

    sentences.append(_tightest(person, kind, they))
    if person.tightest.miss and person.tightest.size < person.total:
        sentences.append(f"Those are {listed(person.witness)}.")
    if person.fair:
        sentences.append(_promise(person, kind, to_them))
    return " ".join(sentences)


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
