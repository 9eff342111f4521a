"""A certificate in sentences."""

from __future__ import annotations

from evenhand.solver.certificate import Certificate, PersonCertificate
from evenhand.solver.phrases import counted, listed, noun, part
from evenhand.solver.problem import Guarantee, Kind

GUARANTEES = {
    Guarantee.BALANCED: (
        "Everyone has their share, rounded to whole items, overall and all along their own ranking."
    ),
    Guarantee.PROP1: "Everyone has their share, up to one item, however they value the items.",
}


def verdict(certificate: Certificate) -> str:
    """What the certificate comes to."""
    if certificate.fair:
        return f"This allocation is fair. {GUARANTEES[certificate.guarantee]}"
    wronged = [person.name for person in certificate.people if not person.fair]
    sentences = ["This allocation is not fair."]
    if wronged:
        sentences.append(f"The guarantee fails for {listed(wronged)}.")
    if certificate.overcharged:
        sentences.append(f"{listed(certificate.overcharged)} would pay more than they agreed to.")
    sentences += [
        f"The quota that {broken.rule} is broken: {broken.holder} has {broken.held}."
        for broken in certificate.broken_quotas
    ]
    return " ".join(sentences)


def explain(person: PersonCertificate, kind: Kind, total: int, *, to_them: bool = False) -> str:
    """Why a bundle is fair or not, said about the person or `to_them`.

    `total` is the number of copies in the problem.
    """
    they, their = ("you", "your") if to_them else ("they", "their")
    whose = "Your" if to_them else f"{person.name}'s"
    sentences = [f"{whose} share is {part(person.share)}."]
    if person.forbidden:
        sentences.append(f"{they.title()} have {listed(person.forbidden)}, which {they} may not.")
    if not person.share:
        return " ".join(sentences)

    sentences.append(_tightest(person, kind, total, they))
    if person.tightest.miss and person.tightest.size < total:
        sentences.append(f"Those are {listed(person.witness)}.")
    if person.fair:
        sentences.append(
            f"However much {they} mind each one, without {their} worst chore {they} carry no more "
            f"than {their} share of the load."
            if kind is Kind.CHORES
            else f"However much {they} value each one, {they} are within one item of {their} "
            "share of the whole, or better off."
        )
    return " ".join(sentences)


def _tightest(person: PersonCertificate, kind: Kind, total: int, they: str) -> str:
    prefix = person.tightest
    things = counted(prefix.size, noun(kind))
    if prefix.size == total:
        among = f"Of the {things} in all"
    else:
        among = f"Of the {things} {they} like {'least' if kind is Kind.CHORES else 'most'}"

    if prefix.least and prefix.most < prefix.size == total:
        bound = " or ".join(f"{n:,}" for n in sorted({prefix.least, prefix.most})) + " is fair"
    elif prefix.held > prefix.most or (kind is Kind.CHORES and prefix.held >= prefix.least):
        bound = f"at most {prefix.most:,} is fair"
    elif prefix.least:
        bound = f"at least {prefix.least:,} is fair"
    else:
        bound = "the share is too small to guarantee one"
    return f"{among} {they} have {prefix.held:,}, {'but' if prefix.miss else 'and'} {bound}."
