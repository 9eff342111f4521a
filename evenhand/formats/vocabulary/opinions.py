"""How much a worded answer wants an item, and which way a question or its key points."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache

from evenhand.formats.names import fold
from evenhand.formats.vocabulary.words import mentions, plain


class Direction(StrEnum):
    """Which numbers are the most wanted."""

    LOWEST_FIRST = "lowest first"
    HIGHEST_FIRST = "highest first"


YES, MAYBE, NEUTRAL, IF_NEED_BE, NO = 40, 10, 0, -10, -40

_WHOLE_ANSWERS: dict[int | str, str] = {
    80: "ideal|perfect|excellent|definitely|yes please|eager|top choice|best|most preferred",
    50: "prefer|preferred|prefere|bevorzugt|preferido|preferito",
    YES: "yes|y|true|✓|✔|✔️|☑|✅|+|oui|vrai|ja|j|wahr|si|sim|waar|available|disponible|verfugbar|"
    "disponibile|disponivel|beschikbaar|can|can do|can do it",
    20: "ok|okay|fine|willing|acceptable|alright",
    MAYBE: "maybe|perhaps|possibly|peut etre|vielleicht|quizas|quiza|tal vez|forse|talvez|"
    "misschien",
    NEUTRAL: "neutral|meh|so so|medium|average|neutre|moyen|bof|mittel|geht so|teils teils|weder "
    "noch|neutro|neutra|regular|medio|media|neutrale|cosi cosi|mais ou menos|neutraal|gemiddeld",
    IF_NEED_BE: "(ok)|(yes)|if need be|if needed|if necessary|if i must|if i have to|in a pinch|"
    "at a push|under reserve|available but not preferred|if required|"
    "si necessaire|si besoin|sil le faut|wenn notig|wenn es sein muss|notfalls|"
    "si es necesario|si hace falta|se necessario|se serve|se for preciso|indien nodig|als het moet",
    NO: "no|n|false|non|faux|nein|falsch|nao|nee|onwaar|no thanks|not willing",
    -80: "never|worst|no way|jamais|nie|niemals|auf keinen fall|nunca|mai|nooit",
    "cannot": "×|✗|✘|❌|conflict|coi|unavailable|not available|unable|impossible|indisponible|"
    "pas disponible|conflit|unmoglich|nicht moglich|geht nicht|nicht verfugbar|imposible|"
    "no disponible|impossibile|non disponibile|impossivel|indisponivel|onmogelijk|"
    "niet beschikbaar",
    "unranked": "-|–|—|?|n a|na|none|nothing|null|nan|no answer|not applicable|not ranked|"
    "aucun|aucune|rien|keine|nichts|ninguno|ninguna|nada|nessuno|nessuna|nenhum|nenhuma|geen|nvt",
}
_ANSWERS = {word: worth for worth, words in _WHOLE_ANSWERS.items() for word in words.split("|")}
_CANNOT = re.compile(
    r"(i |je |ich |ik )?(can ?not|cant|unable to|(ne )?peux pas|kann (ich )?nicht|no puedo|"
    r"non posso|nao posso|kan (ik )?niet)( (do|make|take|le faire|hacerlo|farlo|fazer))?"
    r"( (it|this|that))?"
)
_INDIFFERENT = re.compile(
    r"(i |im )?((really )?(do not|dont) (really )?(mind|care)( .*)?|(have )?no ?pref\w*|"
    r"(happy|fine|ok) with (any|what|all).*|"
    r"any(thing| "
    r"one| of them)?( is (fine|ok))?|whatever|whichever|either|not (fussed|bothered)|"
    r"(it )?(doesnt|does not) matter)|indiff?erente?|peu (m)?importe|nimporte( \w+)?|"
    r"(sans|pas de|aucune) preference|(ca mest )?egal|(ist )?mir egal|keine praferenz|"
    r"(me )?da (igual|lo mismo)|cualquiera|sin preferencia|no me importa|qualsiasi|"
    r"(fa|e) (lo stesso|uguale)|nessuna preferenza|tanto faz|qualquer( uma?)?|sem preferencia|"
    r"maakt (me |mij )?niet uit|geen voorkeur|om het even"
)

# An answer such as "not at all keen" is put together from these. Longer phrases come first.
_PARTS = {
    "neither": r"neither .* nor .*|ni .* ni .*|ne .* ne .*|nem .* nem .*|weder .* noch .*|"
    r".*\bnoch\b.*",
    "never": r"not at all|pas du tout|(uberhaupt|gar) nicht|nada|per (niente|nulla)|helemaal niet",
    "bad": r"prefer not|rather not|prefere (pas|eviter)|lieber nicht|prefiero no|preferirei di no|"
    r"prefiro nao|liever niet|dislik\w*|disagree|avoid|unhappy|unwilling|uninterested|reluctant|"
    r"dissatisfied|undesirable|bad|poor|eviter?|ungerne?|schlecht|desacuerdo|evitar|disaccordo|"
    r"evitare|discordo|oneens|slecht|vermijden",
    "hate": r"hat(e|ed|es)|dread|detest\w*|hasse|odio|odeio|haat|"
    r"terrible|awful|vreselijk|horrible|furchtbar|pessim[oa]",
    "love": r"lov(e|ed|es)|favou?rites?|j?adore|liebe|liebsten?|lieblings\w*|encanta|adoro|amo|"
    r"favorit[oa]s?|heerlijk|favoriete?|great|geweldig|otimo|ottimo",
    "good": r"lik(e|ed)|enjoy\w*|want\w*|prefer\w*|happy|glad|keen|interest\w*|agree|good|"
    r"satisfied|desirable|important|j?aime\w*|daccord|interess\w*|envie|volontiers|souhait\w*|"
    r"gerne?|mag|gut|stimme|gusta\w*|acuerdo|interes\w*|piace|volentieri|gosto|gosta|concordo|"
    r"graag|leuk|eens|goed|geinteresseerd",
    "weak": r"somewhat|slightly|a (little|bit)|mildly|plutot|un peu|eher|etwas|algo|un poco|"
    r"un po|um pouco|parcialmente|een beetje|enigszins",
    "fair": r"moderately|fairly|quite|assez|ziemlich|bastante|abbastanza|redelijk",
    "few": r"peu|wenig|poco|pouco|weinig",
    "most": r"extremely|extremement|ausserst|extremadamente|estremamente|extremamente",
    "very": r"strongly|very|really|highly|a lot|much|totally|completely|so(?= \w)|tout a fait|tres|"
    r"beaucoup|sehr|voll( und ganz)?|muy|mucho|totalmente|molto|del tutto|muito|zeer|heel|erg|"
    r"helemaal",
    "not": r"not|dont|do not|wouldnt|pas|nicht|no|non|nao|niet|(?<=\b)n(?=aime)",
    "high": r"high|haute?|elevee?|hoch|alt[ao]|hoog",
    "low": r"low|faible|basse?|niedrig|baj[ao]|bass[ao]|baix[ao]|laag",
    "filler": r"i|id|im|it|this|that|would|do|to|am|be|je|ne|ca|bien|ich|es|das|zu|me|de|en|lo|mi|"
    r"in|eu|ik|het|mee|vind",
}
_PART = re.compile("|".join(rf"\b(?P<{name}>{words})\b" for name, words in _PARTS.items()))
_WORTH = {"love": 65, "good": 40, "high": 40, "low": -40, "bad": -40, "hate": -65}
_DEGREE = {"weak": -20, "fair": -10, "very": 20, "most": 23}

_BURDEN = re.compile(
    r"\b(\w*diffic\w*|hard(est)?|effort|burden\w*|pain\w*|annoy\w*|unpleasant|bother\w*|"
    r"mind|cost\w*|penible\w*|schwer\w*|lastig\w*|molest\w*|pesad\w*|moeilijk\w*|vervelend\w*)\b"
)
_TOP = re.compile(
    r"\b(best|top|first|meilleure?|premier|beste?n?|mejor|miglior\w*|melhor|liefste?)\b"
)
_BOTTOM = re.compile(
    r"\b(worst|last|bottom|pire|dernier|schlechteste?n?|peor|peggior\w*|pior|slechtste)\b"
)
_MORE = re.compile(r"\b(most|highest|max\w*|plus|meisten|hochste|mas|piu|mais|meeste?|hoogste)\b")
_LESS = re.compile(r"\b(least|lowest|less|moins|wenigsten|niedrigste|menos|meno|minste?|laagste)\b")
_IS = r"(?:=|:|-|–|\(|is|being|means|for|as|est|pour|ist|für|es|para|è|per|é|voor|betekent)"
_AFTER = re.compile(rf"(?<![\w.])(\d{{1,3}}) ?{_IS}(?<![a-z](?=[a-z])) ?([^\d,;/)\]]+)")
_BEFORE = re.compile(r"([^\d,;/(\[]+)(?:\((\d{1,3})\)|= ?(\d{1,3})\b)")
_RANGE = re.compile(r"\d+ ?(?:-|–|to|à|a|bis|al|tot|t/m) ?\d+\b(?! ?=)")


@lru_cache(maxsize=16_384)
def opinion(answer: str) -> int | str | None:
    """A worth, where more is more wanted; or the name of one of a scale's lists; or None."""
    words = plain(answer)
    if (known := _ANSWERS.get(fold(answer), _ANSWERS.get(words))) is not None:
        return known
    if _CANNOT.fullmatch(words):
        return "cannot"
    if _INDIFFERENT.fullmatch(words):
        return "indifferent"
    words = re.sub(r"\bnaime", "ne aime", words)
    return None if _PART.sub("", words).strip() else _worth(_parts(words))


def bars(words: str) -> bool:
    """Whether a key's words for a mark rule the item out, as "worst" does not."""
    never = opinion(words) == opinion("never") and not _BOTTOM.search(plain(words))
    return never or opinion(words) == "cannot" or mentions(words, "barring")


def is_yes_or_no(answer: str) -> bool:
    return _ANSWERS.get(fold(answer), _ANSWERS.get(plain(answer))) in (YES, NO)


def leaning(text: str) -> int:
    """1 if some words speak of wanting, -1 if of not wanting, and 0 if it is not clear."""
    words = plain(text)
    parts = _parts(words)
    against = parts & {"bad", "hate"} or _BURDEN.search(words) or _BOTTOM.search(words)
    if not (against or parts & {"love", "good"} or _TOP.search(words)):
        return 0
    negated = parts & {"not", "never", "few"} or _LESS.search(words)
    return math.prod(-1 if sign else 1 for sign in (against, negated))


def asks_for_dislike(question: str) -> bool:
    """Whether more of what the question asks about, or an earlier place, is less wanted."""
    opening = re.split(r"\d ?[=(]|\bto (?:the |your )?(?:least|worst|last)", fold(question))[0]
    opening = re.split(r" (?:au|bis|zum|al|ao|tot|naar) (?=\w+ )", opening)[0]
    return any(leaning(clause) < 0 for clause in re.split(r"[().,;?!]", opening[:2000]))


def anchors(text: str) -> list[tuple[int, str]]:
    """What a key says of each number: 1 and `hate it` for `(1 = hate it, 5 = love it)`."""
    text = _RANGE.sub(",", fold(text[:2000]))
    after = [(int(number), words) for number, words in _AFTER.findall(text)]
    before = [(int(a or b), words) for words, a, b in _BEFORE.findall(text)]
    return max(after, before, key=len)


def keyed_direction(key: Iterable[tuple[int, str]], question: str, top: float) -> Direction | None:
    """The direction on which every telling part of a key agrees. `top` is the highest answer."""
    key = sorted(key)
    worths = [worth for _, words in key if isinstance(worth := opinion(words), int)]
    if (
        len(set(worths)) == len(worths) > 1
        and worths in (sorted(worths), sorted(worths)[::-1])
        and not asks_for_dislike(question)
    ):
        return Direction.HIGHEST_FIRST if worths[0] < worths[-1] else Direction.LOWEST_FIRST
    signs = {number: sign for number, words in key if (sign := _sign(words, question))}
    if len(signs) == 1 and 1 < min(signs) < top:
        return None
    ends = {max(signs): 1, min(signs): -1} if len(signs) > 1 else {}
    rising = {
        sign * ends.get(n, 1 if n > 1 else -1) for n, sign in signs.items() if n in (ends or signs)
    }
    if len(rising) != 1:
        return None
    return Direction.HIGHEST_FIRST if rising == {1} else Direction.LOWEST_FIRST


def _sign(words: str, question: str) -> int:
    if sign := leaning(words):
        return sign
    # "Very much" and "not at all" mean whatever the question asks about.
    bare = plain(words)
    parts = _parts(bare)
    if _LESS.sub("", _MORE.sub("", _PART.sub("", bare))).split() not in ([], ["the"], ["priority"]):
        return 0
    less = _LESS.search(bare) or parts & {"never", "low", "few", "not"}
    more = _MORE.search(bare) or parts & {"very", "most", "high"}
    return (-1 if less else 1 if more else 0) * (-1 if asks_for_dislike(question) else 1)


def _parts(words: str) -> set[str]:
    return {match.lastgroup or "" for match in _PART.finditer(words)}


def _worth(parts: set[str]) -> int | None:
    if "neither" in parts:
        return NEUTRAL
    worths = [_WORTH[part] for part in parts & _WORTH.keys()]
    if not worths and parts & {*_DEGREE, "never", "few"}:
        worths = [_WORTH["good"]]  # "Very much" of whatever the question asks.
    if len(worths) != 1:
        return None
    [worth] = worths
    degree = sum(_DEGREE[part] for part in parts & _DEGREE.keys())
    if not parts & {"never", "not", "few"}:
        return worth + (degree if worth > 0 else -degree)
    if worth < 0:
        return None
    return -60 if "never" in parts else -20 if degree or "few" in parts else -40
