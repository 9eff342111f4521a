"""What headings mean, in English, French, German, Spanish, Italian, Portuguese and Dutch.

Words here are written as `plain` gives them. They are evidence beside a table's structure, and a
word that is missing leads to a question.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from evenhand.formats.names import fold

_HEADINGS = {
    "person": "name|names|your name|full name|what is your name|person|people|who|member|members|"
    "participant|participants|heir|heirs|flatmate|student|respondent|voter|volunteer|employee|"
    "nom|votre nom|nom complet|personne|membre|etudiant|eleve|benevole|heritier|qui|"
    "dein name|ihr name|mitglied|teilnehmer|schuler|wer|nombre|tu nombre|nombre completo|persona|"
    "participante|alumno|estudiante|quien|nome|nome completo|seu nome|studente|partecipante|"
    "pessoa|aluno|quem|naam|je naam|persoon|deelnemer|leerling|wie|navn|namn",
    "first name": "first name|firstname|given name|forename|prenom|votre prenom|vorname|"
    "primeiro nome|voornaam",
    "surname": "last name|lastname|surname|family name|nom de famille|nachname|familienname|"
    "apellido|apellidos|cognome|sobrenome|apelido|achternaam",
    "item": "item|items|chore|chores|task|tasks|good|goods|job|jobs|shift|shifts|duty|duties|thing|"
    "object|asset|piece|article|activity|what|tache|taches|corvee|objet|aufgabe|aufgaben|dienst|gegenstand|tarea|tareas|"
    "objeto|turno|compito|faccenda|oggetto|tarefa|tarefas|taak|taken|klus|voorwerp",
    "rank": "rank|ranks|ranking|position|preference|order|priority|choice|place|rang|classement|"
    "ordre|priorite|prioritat|orden|prioridad|ordine|priorita|ordem|prioridade|volgorde",
    "score": "score|scores|points|rating|punkte|puntos|punteggio|punti|pontos|punten",
    "share": "share|shares|weight|weights|entitlement|anteil|quote part|cuota|aandeel",
    "groups": "group|groups",
    "cannot": "cannot|cant|cannot do|barred",
    "from": "from",
    "until": "until",
    "away": "away",
    "count": "count|copies|quantity|qty|quantite|anzahl|cantidad|quantita|quantidade|aantal",
    "categories": "category|categories|categorie|kategorie|categoria",
    "value": "value|appraisal|appraised value|estimated value|estimate|valuation|worth|price|"
    "valeur|prix|wert|preis|valor|precio|valore|prezzo|preco|waarde|prijs",
    "measure": "minutes|hours|duration|effort|cost|frequency|location|description",
    "size": "width|depth|height|length|diameter|dimensions|size|largeur|hauteur|longueur|"
    "profondeur|breite|hohe|tiefe|lange|ancho|altura|largo|larghezza|altezza|breedte|hoogte|diepte",
    "min": "min|minimum|at least",
    "max": "max|maximum|at most",
    "time": "timestamp|start time|completion time|last modified time|submitted at|submitted|"
    "horodateur|zeitstempel|marca temporal|informazioni cronologiche|carimbo de data hora|"
    "tijdstempel",
    "serial": "id|#|no|nr",
    "aside": "email|e mail|email address|username|note|notes|comment|comments|remarks|"
    "commentaire|commentaires|remarques|bemerkung|bemerkungen|kommentar|notizen|comentarios|"
    "observaciones|notas|commenti|observacoes|opmerking|opmerkingen",
    "total": "total|totals|sum|average|grand total|summe|gesamt|totale|totaal|moyenne|promedio|"
    "somme|totaux",
}
# Only in a list of items or people, since elsewhere they may be names or ranks.
_DETAILS = {
    "effort": "effort|aufwand|esfuerzo",
    "note": "note|notes",
    "to": "to|left to|bequeathed to|bequest|bequest to|goes to|beneficiary|legatee",
    "carried": "carried",
    "max_payment": "max payment",
    "count": "capacity|places|seats|spaces|spots|no of items|number of items|how many|"
    "max students|max people|max participants",
    "for": "for group",
    "min": "min places",
    "max": "max places",
    "distinct": "distinct",
    "sell": "sell",
    "sold_for": "sold for|sale price",
}
_MEANINGS = {word: meaning for meaning, words in _HEADINGS.items() for word in words.split("|")}

# Each of these is looked for among the words of a longer heading.
_TOPICS = {
    "name": r"names?|noms?|nombres?|nomes?|naam|surname|prenom|vorname|heisst du|appelles?|"
    r"appelez|llamas|chiami|who are you",
    "person": r"person\w*|people|members?|participant\w*|students?|tutors?|teachers?|reviewers?|"
    r"volunteers?|employees?|staff|workers?|users?|agents?|voters?|heirs?|residents?|applicants?|"
    r"bidders?|attendees?|helpers?|assignee|assigned( to)?|responsible|owner|who|whose|engineers?|"
    r"colleagues?|officers?|physicians?|clinicians?|consultants?|pharmacists?|drivers?|"
    r"technicians?|operators?|parents?|child|kids?|housemates?|roommates?|flatmates?|"
    r"players?|guests?|faculty|doctors?|nurses?|pupils?|etudiante?|eleve|benevole|membre|enseignant|mitglied|"
    r"teilnehmer\w*|mitarbeiter\w*|schuler\w*|lehrer\w*|alumn[oa]|estudiante|profesor|usuario|"
    r"student[ei]|docente|alun[oa]|pessoa|persoon|deelnemer|leerling|docent|medewerker",
    "item": r"items?|chores?|tasks?|jobs?|shifts?|duty|modules?|courses?|projects?|papers?|"
    r"submissions?|topics?|slots?|options?|activity|rooms?|objects?|subjects?|sessions?|"
    r"workshops?|roles?|posts?|stations?|taches?|projets?|cours|sujet|objet|atelier|aufgaben?|projekt|kurs|thema|modul|"
    r"dienst|tareas?|proyecto|curso|turno|compito|progetto|corso|tarefa|projeto|taak|vak|klus",
    "choice": r"choices?|pref|prefs|preferences?|picks?|wish(es)?|ranks?|choix|voeux?|wahl|"
    r"\w*wunsch|(erst|zweit|dritt|viert|funft)wahl|praferenz|prio|prioritat|priority|opcion|"
    r"eleccion|preferencia|scelta|preferenza|escolha|opcao|keuze|voorkeur|favou?rite",
    "ranking": r"rank\w*|order\w*|priorit\w*|class(ez|er|e|ement|ifica\w*|ifique)|ordre|rang\w*|"
    r"reihenfolge|\w*ordne\w*|sortier\w*|orden\w*|ordin[ae]\w*|ordem|volgorde|priorid\w*",
    "preference": r"pref\w*|bids?|answers?|responses?|votes?|interest|voorkeur|praferenz",
    "rating": r"rate|rated|ratings?|scores?|points?|stars?|marks|how (much|well|happy|keen)|"
    r"higher|highest number|hoher|hoger|"
    r"how interested|notez|noter|une note|evalu\w*|etoiles|bewert\w*|punkte?|sterne|wie (gerne?|"
    r"sehr)|punt\w*|valor[ae]\w*|califi\w*|cuanto|valut\w*|vot[oi]|quanto|avali\w*|nota|pont\w*|"
    r"beoordeel|cijfer|waardeer|hoe (graag|leuk)",
    "ticking": r"tick\w*|check\w*|all that apply|select (all|any|every)|choose (all|any)|coch\w*|"
    r"\w*kreuz\w*|mehrfach\w*|marca|marque|todas las|spunta|seleziona tutt\w|assinale|"
    r"\w*vink\w*|kruis",
    "barring": r"can ?not|cant|can you not|unable|unavailable|not available|conflicts?|impossible|"
    r"indisponib\w*|(pouvez|peux) (vous |tu )?pas|k[ao]nn\w* (du |sie |ich )?nicht|no puede\w*|"
    r"non (puoi|posso)|nao (pode|posso)|k[au]n\w* (je |u |ik )?niet",
    "availability": r"availab\w*|free|can you|disponi\w*|verfugbar\w*|beschikbaar\w*",
    "about": r"number|num|nr|no|id|age|years?|phone|tel|mobile|postcode|zip|flat|apartment|floor|"
    r"grade|gpa|class|semester|lot|numero|nummer|\w+nummer|annee|etage|appartement|alter|jahr|"
    r"wohnung|klasse|edad|piso|eta|anno|idade|leeftijd|telefo\w*|telephone",
    "bookkeeping": r"(respondent|collector|response|network) ?id|ip ?address|status|progress|"
    r"response type|duration in seconds|finished|distribution channel|user language|language|"
    r"external (data )?reference|location (latitude|longitude|accuracy)|custom data|total points|"
    r"quiz feedback|last page|seed",
    "when": r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|(lun|mar|mercre|jeu|vendre|"
    r"same)di|dimanche|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|lunes|martes|miercoles|"
    r"jueves|viernes|sabado|domingo|(lune|marte|mercole|giove|vener)di|sabato|domenica|"
    r"(segunda|terca|quarta|quinta|sexta) feira|(maan|dins|woens|donder|vrij|zater|zon)dag|"
    r"morning|afternoon|evening|night|weekends?|weekdays?",
    "work": r"shifts?|duty|on ?call|primary|secondary|backup|days?|nights?|early|earlies|lates?|"
    r"mornings?|afternoons?|evenings?|am|pm|\d+ \d+|desk|cook\w*|clean\w*|wash\w*|dishes|bins?|"
    r"trash|recycling|shop\w*|laundry|garden\w*|hoover\w*|vacuum\w*|mop\w*|kitchen|bathroom|"
    r"toilets?|jour|nuit|matin|soir|garde|cuisine|menage|vaisselle|poubelles?|courses|\w*dienst|"
    r"fruh|spat|nacht|kochen|putzen|mull|einkauf\w*|kuche|manana|tarde|noche|guardia|cocina|"
    r"limpieza|basura|mattina|pomeriggio|notte|cucina|pulizie|manha|noite|cozinha|limpeza|lixo|"
    r"vroeg|laat|avond|koken|afwas|schoonmaken",
    "leave": r"leaves?|absences?|absent|away|vacations?|holidays?|pto|ooo|(time|days?) off|sick\w*|"
    r"conges?|urlaub\w*|abwesen\w*|vacaciones|ausencias?|ferie|ferias|assenz[ae]|verlof|afwezig",
    "start": r"start\w*|from|begin\w*|first|debut|du|von|ab|anfang|desde|inicio|inizio|dal|van",
    "end": r"end\w*|to|until|till|through|last|finish\w*|fin|au|bis|ende|hasta|fine|al|ate|fim|"
    r"tot|einde?\w*",
    "return": r"return\w*|back|resum\w*|retour|reprise|ruckkehr|regreso|rientro",
    "contact": r"\w*phones?|tel|mobile|cell|ext|extension|pager|bleep|contacts?|e ?mail|"
    r"telefo\w*|portable|handy|movil",
    "presence": r"present|working|attend\w*",
    "length": r"days|duration|length|jours|tage|dias|giorni|dagen",
    "on duty": r"shifts?|duty|on ?call|working|meeting|training",
    "birth": r"birth\w*|born|dob|naissance|geburt\w*|nacimiento|nascita|nascimento|geboorte\w*",
    "status": r"status|reason|approved by|approver",
    "chore": r"chores?|tasks?|jobs?|activit\w*",
    "identity": r"id|\w*nummer|number|numero|no|nr|badge|matric\w*|code|card|pin|reference",
    "first name": r"(first|given) ?name\w*|forename|prenom|vorname|voornaam|primeiro nome",
    "last name": r"(last|family) ?name\w*|surname|de famille|nachname|apellidos?|cognome|sobrenome|"
    r"apelido|achternaam",
    "both names": r"and|et|und|y|e|en|full|prenom nom|nom prenom",
    "remark": r"i|me|any\w*|mind|care|pref\w*|idea|matter|sure|know|fine|happy|all|je|ich|alles|"
    r"tout|todo|tutto|tudo|ik",
    "key": r"keys?|legend[ae]?|leyenda|(shift )?codes?|scale|abbreviations",
    "tally": r"tally|summary|turns|times|(number of |total )?(shifts|duties)|totals? \w+",
    "period": r"dates?|days?|weeks?|wk|w c|months?|jour|semaine|mois|datum|tag|woche|kw|monat|"
    r"fecha|dia|semana|mes|data|giorno|settimana|mese|dag|maand",
}
_TOPIC_PATTERNS = {topic: re.compile(rf"\b(?:{words})\b") for topic, words in _TOPICS.items()}

_ORDINALS = (
    r"first|top|premiere?|erste?[rsn]?|primer[ao]?|prim[ao]|primeir[ao]|eerste",
    r"second[aeo]?|deuxieme|zweite?[rsn]?|segund[ao]|tweede",
    r"third|troisieme|dritte?[rsn]?|tercer[ao]?|terz[ao]|terceir[ao]|derde",
    r"fourth|quatrieme|vierte?[rsn]?|cuart[ao]|quart[ao]|vierde",
    r"fifth|cinquieme|funfte?[rsn]?|quint[ao]|vijfde",
    r"sixth|sixieme|sechste[rsn]?|se[xs]t[ao]|zesde",
    r"seventh|septieme|siebte[rsn]?|se[pt]?tim[ao]|zevende",
    r"eighth|huitieme|achte[rsn]?|o[cti]tav[ao]|achtste",
    r"ninth|neuvieme|neunte[rsn]?|noven[ao]|negende",
    r"tenth|dixieme|zehnte[rsn]?|decim[ao]|tiende",
)
_NTH = re.compile(
    r"\b(?:(?:n[or]? )?(\d{1,5})(?: (?:st|nd|rd|th|e|ere?|re|eme|[oa]|ra|da|ste|de|te))?|"
    + "|".join(f"({words})" for words in _ORDINALS)
    + r")(?:\b|(?=wahl|wunsch))"
)
_LETTERS = str.maketrans({"œ": "oe", "'": ""})


@lru_cache(maxsize=16_384)
def plain(text: str) -> str:
    """Words and numbers alone, without case or accents: `pref 1` for `Préf_1:`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:600])
    letters = unicodedata.normalize("NFD", fold(parted).translate(_LETTERS))
    bare = letters if letters.isascii() else re.sub("[\u0300-\u036f]", "", letters)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", bare))


@lru_cache(maxsize=16_384)
def meaning(text: str) -> str | None:
    """One of the keys of `_HEADINGS`, whatever the heading's case, unit or final punctuation."""
    return _MEANINGS.get(text) or _MEANINGS.get(plain(without_remark(text[:60])))


def detail_meaning(text: str) -> str | None:
    """As `meaning`, for a column beside the names of items or people."""
    word = plain(without_remark(text[:60]))
    found = (detail for detail, words in _DETAILS.items() if word in words.split("|"))
    return next(found, None if meaning(text) in _DETAILS.keys() - {"count"} else meaning(text))


def without_remark(text: str) -> str:
    bare = text[:600].rstrip(" :?*")
    return bare.partition("(")[0].rstrip() if bare.endswith(")") else bare


@lru_cache(maxsize=65_536)
def mentions(text: str, *topics: str) -> bool:
    return any(_TOPIC_PATTERNS[topic].search(plain(text)) for topic in topics)


def is_only(text: str, topic: str) -> bool:
    return bool(_TOPIC_PATTERNS[topic].fullmatch(plain(text)))


def nth(text: str) -> tuple[int, str] | None:
    """The one number in a heading, and its other words: 2 and `choice` for `Second choice`."""
    words = plain(without_remark(text))
    found = list(_NTH.finditer(words))
    if len(found) > 1:  # A form may number its questions: "4. Second choice".
        found = [match for match in found if match.start() or not match[1]]
    if len(found) != 1:
        return None
    [match] = found
    rest = re.sub(r"\d+", "", f"{words[: match.start()]} {words[match.end() :]}")
    return int(match[1] or (match.lastindex or 1) - 1), " ".join(rest.split())


def ordinal(text: str) -> int | None:
    """3 for `3rd`, `third choice` or `Choice 3`."""
    if not re.match(r"[\w#]", text) or len(re.findall(r"\d+", without_remark(text))) > 1:
        return None
    number, rest = nth(text) or (0, "")
    return number if number and (not rest or is_only(rest, "choice")) else None
