"""How each result came about, who handed out each token and invitation, and erasing."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from alembic import op

from evenhand.migrations import ddl

revision = "0006"
down_revision = "0005"

_ID_OR_HASH = re.compile("([0-9a-f]{32}){0,2}")
_OUR_OWN_WORDS = ("type", "method", "role", "source")
_PASS_LIVES = {"member.invited": timedelta(days=7), "member.reset_issued": timedelta(hours=1)}
_REFUSE_UNLESS_ERASING = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('evenhand.erasing', true) = 'on' AND TG_LEVEL = 'ROW'
        AND TG_TABLE_NAME <> 'log_entries'
    THEN
        IF TG_OP = 'DELETE' THEN RETURN OLD; END IF;
        RETURN NEW;
    END IF;
    RAISE integrity_constraint_violation USING MESSAGE = 'never changed';
END $$
"""


def upgrade() -> None:
    if ddl.on_postgres():
        op.execute(
            "SET CONSTRAINTS ALL IMMEDIATE"
        )  # A table with checks pending cannot be altered.
        op.execute(_REFUSE_UNLESS_ERASING)
    ddl.create_owned_table("erased_problems", sa.Column("runs", sa.Integer(), nullable=False))
    _find_makers()
    _number_jobs()
    _list_publications()
    _note_likenesses()
    _set_words_apart()
    if ddl.on_postgres():
        op.execute("SET CONSTRAINTS ALL DEFERRED")


def _table(name: str) -> sa.Table:
    return sa.Table(name, sa.MetaData(), autoload_with=op.get_bind(), resolve_fks=False)


def _entries(*actions: str) -> Iterator[Any]:
    log = _table("log_entries")
    query = sa.select(log).where(log.c.action.in_(actions)).order_by(log.c.sequence)
    yield from op.get_bind().execute(query).all()


def _find_makers() -> None:
    """The log says who made each token, and who made a one-time link at the moment it began."""
    for table in ("tokens", "passes"):
        op.add_column(table, sa.Column("maker_id", sa.Text()))
    members, tokens, passes = map(_table, ("members", "tokens", "passes"))
    ids = {f"{m.name} <{m.email}>": m.id for m in op.get_bind().execute(sa.select(members))}
    for entry in _entries("token.created", *_PASS_LIVES):
        if entry.action == "token.created":
            made = sa.update(tokens).where(tokens.c.id == entry.subject)
        else:
            end = entry.at + _PASS_LIVES[entry.action]
            made = sa.update(passes).where(
                passes.c.organisation_id == entry.organisation_id,
                sa.func.coalesce(passes.c.member_id, passes.c.email, "") == entry.subject,
                passes.c.expires_at.between(end, end + timedelta(seconds=5)),
            )
        op.execute(made.values(maker_id=ids.get(entry.actor)))


def _number_jobs() -> None:
    op.add_column("jobs", sa.Column("number", sa.Integer()))
    op.create_index("ix_jobs_problem_id_number", "jobs", ["problem_id", "number"])
    op.execute(
        "UPDATE jobs SET number = ended.place FROM (SELECT id, row_number() OVER "
        "(PARTITION BY problem_id, period_id ORDER BY finished_at, id) AS place "
        "FROM jobs WHERE finished_at IS NOT NULL) AS ended WHERE ended.id = jobs.id"
    )


def _list_publications() -> None:
    ddl.create_owned_table(
        "publications",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("runs_since", sa.Integer(), nullable=False),
        sa.Column("record", sa.LargeBinary()),
        ddl.references("publications", "problem_id", "problems.id"),
        ddl.references("publications", "job_id", "jobs.id"),
    )
    for column in ("problem_id", "job_id"):
        op.create_index(f"ix_publications_{column}", "publications", [column])
    ddl.never_change("publications")
    # These ids sort as the log does, and before every id that is made from a clock.
    op.execute(
        "INSERT INTO publications "
        "(id, organisation_id, created_at, problem_id, job_id, author, runs_since) "
        "SELECT '00' || CAST(1000000000000 + e.sequence AS TEXT) || substr(j.id, 16), "
        "e.organisation_id, e.at, j.problem_id, j.id, e.actor, "
        "(SELECT count(*) FROM jobs later WHERE later.problem_id = j.problem_id "
        "AND later.period_id IS NULL AND later.number > j.number AND later.finished_at <= e.at) "
        "FROM log_entries e JOIN jobs j ON j.id = e.subject "
        "WHERE e.action = 'job.published' AND j.period_id IS NULL"
    )


def _note_likenesses() -> None:
    ddl.create_owned_table(
        "likenesses",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("commitment", sa.Text()),
        sa.Column("items_hash", sa.Text(), nullable=False),
        sa.Column("people_hash", sa.Text(), nullable=False),
        sa.Column("items", sa.JSON(), nullable=False),
        sa.Column("people", sa.JSON(), nullable=False),
    )
    for column in ("items_hash", "people_hash"):
        columns = ["organisation_id", column]
        op.create_index(f"ix_likenesses_{'_'.join(columns)}", "likenesses", columns)
    same = ("id", "organisation_id", "created_at", "problem_id", "commitment")
    draws, likenesses = _table("draws"), _table("likenesses")
    for draw in op.get_bind().execute(sa.select(*draws.c[(*same, "body")])).all():
        problem, row = draw.body["problem"], {name: getattr(draw, name) for name in same}
        names = {
            "items": [i if isinstance(i, str) else i["name"] for i in problem["items"]],
            "people": [p["name"] for p in problem["people"] if p.get("share") != 0],
        }
        for sort, own in names.items():
            row[sort] = sorted({_hash(draw, _letters(name))[:8] for name in own})
            row[f"{sort}_hash"] = _hash(draw, "".join(row[sort]))
        op.get_bind().execute(sa.insert(likenesses), row)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold()))) or name


def _hash(draw: Any, text: str) -> str:
    return hashlib.sha256((draw.organisation_id + text).encode()).hexdigest()


def _set_words_apart() -> None:
    """Joined again, an entry's two rows say what its one row said, and give the same hash."""
    words = op.create_table(
        "log_words",
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.Column("actor_name", sa.Text()),
        sa.Column("subject_name", sa.Text()),
        sa.Column("words", sa.JSON(), nullable=False),
        sa.Column("erased", sa.Boolean(), nullable=False),
        ddl.references("log_words", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("organisation_id", "sequence", name=op.f("pk_log_words")),
    )
    ddl.drop_trigger("log_entries_no_update", "log_entries")
    log, connection = _table("log_entries"), op.get_bind()
    key = sa.tuple_(log.c.organisation_id, log.c.sequence)
    strip = sa.update(log).where(
        log.c.organisation_id == sa.bindparam("owner"), log.c.sequence == sa.bindparam("place")
    )
    query, last = sa.select(log).order_by(*key.clauses).limit(5_000), ("", 0)
    while entries := connection.execute(query.where(key > last)).all():
        lasting, said = zip(*map(_apart, entries), strict=True)
        connection.execute(strip, list(lasting))
        connection.execute(sa.insert(words), list(said))
        last = entries[-1].organisation_id, entries[-1].sequence
    ddl.refuse("log_entries_no_update", "UPDATE", "log_entries")
    ddl.never_change("log_words")


def _apart(entry: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    details = {key: value for key, value in entry.details.items() if _lasts(key, value)}
    subject = entry.subject if _lasts("subject", entry.subject) else ""
    lasting = {"owner": entry.organisation_id, "place": entry.sequence}
    return lasting | {"actor": "", "subject": subject, "details": details}, {
        "organisation_id": entry.organisation_id,
        "sequence": entry.sequence,
        "actor_name": entry.actor,
        "subject_name": None if subject == entry.subject else entry.subject,
        "words": {key: value for key, value in entry.details.items() if key not in details},
        "erased": False,
    }


def _lasts(key: str, value: object) -> bool:
    if isinstance(value, str):
        return key in _OUR_OWN_WORDS or bool(_ID_OR_HASH.fullmatch(value))
    return value is None or isinstance(value, int | float)
