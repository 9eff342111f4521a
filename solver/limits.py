"""The largest problem that is accepted."""

MAX_PEOPLE = 2_000
MAX_COPIES = 20_000
MAX_PEOPLE_TIMES_COPIES = 20_000_000
MAX_OUTCOMES_TIMES_COPIES = 20_000_000

MAX_DUTIES = 25_000
MAX_PEOPLE_TIMES_DUTIES = 4_000_000
MAX_RULES = 500
MAX_TALLIES = 50
MAX_PINS = 25_000
MAX_PENALTY = 1_000_000
MAX_DAYS_OF_A_DUTY = 366
MAX_DAYS_OF_A_RULE = 366
MAX_NOTE_LENGTH = 2_000

# Searches scale efforts to whole numbers, whose sums must fit 64 bits.
MAX_EFFORT = 1_000_000
MAX_EFFORT_PLACES = 4
MAX_CARRIED = 1_000_000_000

# The integer program has a variable for every pair, and the paper's graph about copies² edges.
MAX_PEOPLE_TIMES_ITEMS_WITH_QUOTAS = 2_000_000
MAX_COPIES_FOR_MATCHING = 2_000

# Python refuses to print or parse a whole number of more than 4,300 digits.
MAX_WEIGHT_DIGITS = 1_000
MAX_TICKET_DIGITS = 4_000
