"""Tables as forms, polls and people write them, each with what its people want."""

from evenhand.solver.problem import REST

WHEN = ("3/8/2027 18:01:11", "3/8/2027 18:22:47", "3/9/2027 7:53:09")


def form(headings, *answers, stamp="Timestamp"):
    rows = (f"{when},{answer}" for when, answer in zip(WHEN, answers, strict=False))
    return "\n".join([f"{stamp},{headings}", *rows])


def grid(question, *items):
    return ",".join(f'"{question} [{item}]"' for item in items)


def wants(problem):
    """For each person, such as `Mop > Cook = Shop ! Bins`, where Bins is barred."""

    def tier(names):
        return names if isinstance(names, str) or names == REST else " = ".join(sorted(names))

    return {
        person.name: " ! ".join([" > ".join(map(tier, person.ranking)), *sorted(person.cannot)])
        for person in problem.people
    }


SAMPLES = {
    "only an address names a person": (
        form("Username,Mop,Cook,Shop", "uma@example.org,1,2,3", "vic@example.org,3,1,2"),
        {"uma@example.org": "Mop > Cook > Shop", "vic@example.org": "Cook > Shop > Mop"},
    ),
    "choices without headings": (
        "Uma,Harp,Desk,Rug\nVic,Rug,Harp,Lamp\nWes,Desk,Lamp,",
        {"Uma": "Harp > Desk > Rug", "Vic": "Rug > Harp > Lamp", "Wes": "Desk > Lamp"},
    ),
    "ratings with a key": (
        form(
            f"Name,{grid('Mark each (1 = dread it, 5 = would love to)', 'Mop', 'Cook', 'Shop')}",
            "Uma,1,2,3",
            "Vic,5,5,2",
        ),
        {"Uma": "Shop > Cook > Mop", "Vic": "Cook = Mop > Shop"},
    ),
    "a key that runs the other way": (
        form(
            f"Name,{grid('Rate from best (1) to worst (5)', 'Mop', 'Cook')}", "Uma,5,4", "Vic,2,3"
        ),
        {"Uma": "Cook > Mop", "Vic": "Mop > Cook"},
    ),
    "a key in the answers": (
        "Person,Mop,Cook\nUma,1 - hate it,3\nVic,5 - love it,2",
        {"Uma": "Cook > Mop", "Vic": "Mop > Cook"},
    ),
    "a key in each heading": (
        "Person,Mop (3 is best),Cook (3 is best),Shop (3 is best)\nUma,3,1,2",
        {"Uma": "Mop (3 is best) > Shop (3 is best) > Cook (3 is best)"},
    ),
    "choices under one heading, and so without their own": (
        "Name,Choices,,\nUma,Harp,Desk,Rug\nVic,Rug,Harp,",
        {"Uma": "Harp > Desk > Rug", "Vic": "Rug > Harp"},
    ),
    "a French key": (
        form(
            "Prénom," + grid("Notez de 1 (je déteste) à 5 (j'adore)", "Linge", "Sol"),
            "Léa,5,4",
            "Tom,1,3",
            stamp="Horodateur",
        ),
        {"Léa": "Linge > Sol", "Tom": "Sol > Linge"},
    ),
    "worded answers": (
        form(
            f"Your name,{grid('What do you think of', 'Mop', 'Cook', 'Shop')}",
            "Uma,Like it,Rather not,I can't",
            "Vic,Don't mind,Like it,Rather not",
        ),
        {"Uma": "Mop > Cook ! Shop", "Vic": "Cook > Mop > Shop"},
    ),
    "a column of preferences that look like ranks": (
        "Person,Task,Preference\nUma,Mop,2\nUma,Cook,1\nVic,Mop,1\nVic,Cook,2",
        {"Uma": "Cook > Mop", "Vic": "Mop > Cook"},
    ),
    "items known by number, one of which is also a rank": (
        "Referee,3,17,40\nUma,2,1,3\nVic,3,2,1",
        {"Uma": "17 > 3 > 40", "Vic": "40 > 17 > 3"},
    ),
    "a blank beside likes and dislikes": (
        "Person,Mop,Cook,Shop\nUma,dislike,like,\nVic,,hate,dislike",
        {"Uma": "Cook > Shop > Mop", "Vic": "Mop > Shop > Cook"},
    ),
    "a row for each like or dislike, and none for the rest": (
        "Nurse,Shift,Preference\nUma,Early,like\nUma,Night,dislike\nVic,Late,hate\nVic,Early,dislike",
        {"Uma": "Early > * > Night", "Vic": "* > Early > Late"},
    ),
    "a row for each dislike alone": (
        "Nurse,Shift,Preference\nUma,Night,avoid\nVic,Late,avoid\nWes,Early,avoid\nWes,Late,avoid",
        {"Uma": "* > Night", "Vic": "* > Late", "Wes": "* > Early = Late"},
    ),
    "Italian degrees": (
        form(
            f"Nome,Cognome,{grid('Quanto ti piace?', 'Spesa', 'Bagno')}",
            "Gio,Rossi,Molto,Per niente",
            "Ada,Neri,Poco,Abbastanza",
            stamp="Informazioni cronologiche",
        ),
        {"Gio Rossi": "Spesa > Bagno", "Ada Neri": "Bagno > Spesa"},
    ),
    "a Likert grid of Microsoft Forms": (
        "ID,Start time,Email,Name,Mop,Cook,Shop,Driving licence\n"
        f"1,{WHEN[0]},uma@example.org,Uma,Strongly agree,Disagree,Agree,Yes\n"
        f"2,{WHEN[1]},vic@example.org,Vic,Disagree,Agree,Agree,No",
        {"Uma": "Mop > Shop > Cook", "Vic": "Cook = Shop > Mop"},
    ),
    "the same in German, with its question": (
        "Id,Startzeit,E-Mail,Name,Wie heißt du?,Wie gern?.Kochen,Wie gern?.Müll\n"
        f"1,{WHEN[0]},anonymous,,Jörg,Sehr gern,Ungern\n"
        f"2,{WHEN[1]},anonymous,,Ute,Ungern,Kann ich nicht",
        {"Jörg": "Kochen > Müll", "Ute": "Kochen ! Müll"},
    ),
    "a poll with three rows of headings": (
        "Poll: gate duty\n\n,June 2027,,\n,Fri 4,,Sat 5\n,10:00,14:00,10:00\n"
        "Uma,OK,(OK),\nVic,,OK,OK\nCount,1:0:1,1:1:0,1:0:1",
        {
            "Uma": "June 2027 Fri 4 10:00 > June 2027 Fri 4 14:00 ! June 2027 Sat 5 10:00",
            "Vic": "June 2027 Fri 4 14:00 = June 2027 Sat 5 10:00 ! June 2027 Fri 4 10:00",
        },
    ),
    "a number that is no rank": (
        "Naam,Huisnummer,Koken,Afwas,Tuin\nPiet,3,1,1,3\nEls,2,2,2,1\nJan,2,3,2,1",
        {
            "Piet": "Afwas = Koken > Tuin",
            "Els": "Tuin > Afwas = Koken",
            "Jan": "Tuin > Afwas > Koken",
        },
    ),
    "short headings for choices": (
        "Pupil,House,Wish1,Wish2\nUma,Red,Judo,Choir\nVic,Blue,Choir,Film",
        {"Uma": "Judo > Choir", "Vic": "Choir > Film"},
    ),
    "choices in a language that has no words here": (
        "Imię,Wybór 1,Wybór 2\nOla,Obiad,Zakupy\nJan,Zakupy,Pranie",
        {"Ola": "Obiad > Zakupy", "Jan": "Zakupy > Pranie"},
    ),
    "choices down the side": (
        "Rank,Uma,Vic\n1,Mop,Cook\n2,Cook,Shop",
        {"Uma": "Mop > Cook", "Vic": "Cook > Shop"},
    ),
    "one item chosen twice": (
        form("Name,Top pick,Second pick,Third pick", "Uma,Judo,Film,Judo", "Vic,Film,Choir,Judo"),
        {"Uma": "Judo > Film", "Vic": "Film > Choir > Judo"},
    ),
    "French choices": (
        form("Nom,Prénom,Vœu n° 1,Vœu n° 2 (facultatif)", "Roy,Léa,Sol,", "Gil,Tom,Linge,Sol"),
        {"Léa Roy": "Sol", "Tom Gil": "Linge > Sol"},
    ),
    "Spanish choices, and someone who does not mind": (
        "Nombre,Apellidos,Primera opción,Segunda opción\nAna,Gil,Baño,Cocina\nAna,Paz,me da igual,",
        {"Ana Gil": "Baño > Cocina", "Ana Paz": "*"},
    ),
    "German choices": (
        "Nachname,Vorname,Erstwunsch,Zweitwunsch\nMai,Jan,Chor,Schach\nKurz,Eva,Schach,Judo",
        {"Jan Mai": "Chor > Schach", "Eva Kurz": "Schach > Judo"},
    ),
    "indifference in place of a choice": (
        "Name,Choice 1,Choice 2\nUma,Loft,Annex\nVic,Anything is fine\nWes,Annex,Loft",
        {"Uma": "Loft > Annex", "Vic": "*", "Wes": "Annex > Loft"},
    ),
    "choices, and what is least wanted": (
        "Name,1st choice,Least favourite\nUma,Mop,Cook\nVic,Cook,Mop\nWes,Shop,",
        {"Uma": "Mop > * > Cook", "Vic": "Cook > * > Mop", "Wes": "Shop"},
    ),
    "Qualtrics": (
        "StartDate,Progress,ResponseId,Q1,Q4_1,Q4_2\n"
        "Start Date,Progress,Response ID,Your name:,Drag into order - Notes,Drag into order - Tea\n"
        + ",".join(f'"{{""ImportId"":""{code}""}}"' for code in "abcdef")
        + f"\n{WHEN[0]},100,R_1,Uma,2,1\n{WHEN[1]},100,R_2,Vic,1,2\n{WHEN[2]},20,R_3,,,",
        {"Uma": "Tea > Notes", "Vic": "Notes > Tea"},
    ),
    "SurveyMonkey": (
        "Respondent ID,Start Date,First Name,Last Name,Who are you?,Rank the lots,,\n"
        ",,,,Open-Ended Response,Harp,Desk,Rug\n"
        f"902,{WHEN[1]},,,Uma,3,1,2\n901,{WHEN[0]},,,Vic,1,2,3",
        {"Uma": "Desk > Rug > Harp", "Vic": "Harp > Desk > Rug"},
    ),
    "SurveyMonkey's tick boxes": (
        "Respondent ID,Start Date,Your name,Which would you like?,,\n"
        ",,Open-Ended Response,Harp,Desk,Rug\n"
        f"902,{WHEN[1]},Uma,Harp,,Rug\n901,{WHEN[0]},Vic,,Desk,",
        {"Uma": "Harp = Rug", "Vic": "Desk"},
    ),
    "a long table with other headings": (
        "coach_name,session_title,pref_order\nUma,Judo,1\nUma,Film,2\nVic,Film,1\nVic,Choir,2",
        {"Uma": "Judo > Film", "Vic": "Film > Choir"},
    ),
    "a long table whose headings say nothing": (
        "a,b,c\nMop,Uma,1\nCook,Uma,2\nShop,Uma,3\nMop,Vic,2\nCook,Vic,3\nShop,Vic,1",
        {"Uma": "Mop > Cook > Shop", "Vic": "Shop > Mop > Cook"},
    ),
    "bids": (
        "member #,member name,submission #,bid\n"
        "7,Uma,3,maybe\n7,Uma,5,yes\n7,Uma,8,conflict\n9,Vic,3,yes\n9,Vic,8,yes",
        {"Uma": "5 > 3 ! 8", "Vic": "3 = 8"},
    ),
    "ticks in one cell": (
        form(
            "Name,Select all that suit you", 'Uma,"Gate (am, pm), Bar"', 'Vic,"Bar, Tea"', "Wes,Tea"
        ),
        {"Uma": "Bar = Gate (am, pm)", "Vic": "Bar = Tea", "Wes": "Tea"},
    ),
    "Portuguese ticks": (
        form("Seu nome,Assinale as tarefas", 'Rui,"Louça, Lixo"', "Rita,Lixo", stamp="Carimbo"),
        {"Rui": "Lixo = Louça", "Rita": "Lixo"},
    ),
    "a grid of boxes": (
        form(f"Name,{grid('When suits?', 'Mon', 'Tue')}", 'Uma,"Early, Late",', "Vic,Late,Early"),
        {"Uma": "Mon Early = Mon Late", "Vic": "Mon Late = Tue Early"},
    ),
    "a grid for each day": (
        form(
            f"Name,{grid('Monday', 'Mop', 'Cook')},{grid('Sunday', 'Mop', 'Cook')}",
            "Uma,Yes,No,Maybe,No",
        ),
        {"Uma": "Monday [Mop] > Sunday [Mop] > Monday [Cook] = Sunday [Cook]"},
    ),
    "a grid of what people cannot do": (
        form(f"Name,{grid('Which can you not do?', 'Mop', 'Cook')}", "Uma,Yes,No", "Vic,No,No"),
        {"Uma": " ! Mop", "Vic": ""},
    ),
    "initials that could be a heading": (
        "Person,Mop,Cook\nUO,1,2\nID,2,1\nVS,1,2",
        {"UO": "Mop > Cook", "ID": "Cook > Mop", "VS": "Mop > Cook"},
    ),
    "ones and zeros": (
        "Name,Harp,Desk,Rug\nUma,0,1,1\nVic,1,0,0",
        {"Uma": "Desk = Rug > Harp", "Vic": "Harp > Desk = Rug"},
    ),
}
