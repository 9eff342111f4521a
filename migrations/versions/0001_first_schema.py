"""The first schema, with the rules that the database itself enforces."""

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import LATER, never_change, on_postgres, references, refuse

revision = "0001"
down_revision = None

NEVER_CHANGED = (
    "log_entries",
    "records",
    "draws",
    "draw_inputs",
    "problem_versions",
    "reviews",
    "amendments",
)


def upgrade() -> None:
    _create_tables()
    if on_postgres():
        # Periods and jobs refer to each other, and only SQLite lets a key name a later table.
        op.create_foreign_key("fk_periods_job_id", "periods", "jobs", ["job_id"], ["id"], **LATER)
        op.execute(
            "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'never changed'; END $$"
        )
    for table in NEVER_CHANGED:
        never_change(table)
    refuse(
        "jobs_end_once",
        "UPDATE",
        "jobs",
        "OLD.finished_at IS NOT NULL AND NEW.status <> OLD.status",
    )


def _create_tables() -> None:
    op.create_table(
        "organisations",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("approval_required", sa.Boolean(), nullable=False),
        sa.Column("log_length", sa.Integer(), nullable=False),
        sa.Column("log_head", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_organisations")),
        sa.UniqueConstraint("name", name=op.f("uq_organisations_name")),
    )
    op.create_table(
        "throttles",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_throttles")),
    )
    op.create_table(
        "workers",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("slots", sa.Integer(), nullable=False),
        sa.Column("seen_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_workers")),
    )
    op.create_table(
        "batches",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("request", sa.JSON(), nullable=False),
        sa.Column("schedule", sa.JSON()),
        sa.Column("due_at", sa.DateTime()),
        references("batches", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_batches")),
    )
    op.create_index("ix_batches_due_at", "batches", ["due_at"])
    op.create_index("ix_batches_organisation_id_id", "batches", ["organisation_id", "id"])
    op.create_table(
        "emails",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        references("emails", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_emails")),
    )
    op.create_index("ix_emails_due_at", "emails", ["due_at"])
    op.create_table(
        "idempotency_keys",
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("answer", sa.JSON(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        references("idempotency_keys", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("organisation_id", "key", name=op.f("pk_idempotency_keys")),
    )
    op.create_index("ix_idempotency_keys_expires_at", "idempotency_keys", ["expires_at"])
    op.create_table(
        "log_entries",
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("previous", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        references("log_entries", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("organisation_id", "sequence", name=op.f("pk_log_entries")),
        sa.UniqueConstraint(
            "organisation_id", "previous", name=op.f("uq_log_entries_organisation_id_previous")
        ),
    )
    op.create_table(
        "members",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.String(20), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("session_key", sa.Text(), nullable=False),
        references("members", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_members")),
        sa.UniqueConstraint("email", name=op.f("uq_members_email")),
        sa.UniqueConstraint("session_key", name=op.f("uq_members_session_key")),
    )
    op.create_table(
        "problems",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(20), nullable=False),
        sa.Column("people", sa.Integer(), nullable=False),
        sa.Column("copies", sa.Integer(), nullable=False),
        sa.Column("listed", sa.Boolean(), nullable=False),
        references("problems", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_problems")),
    )
    op.create_index(
        "ix_problems_organisation_id_listed_id", "problems", ["organisation_id", "listed", "id"]
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.String(20), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("revoked_at", sa.DateTime()),
        references("tokens", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tokens")),
        sa.UniqueConstraint("hash", name=op.f("uq_tokens_hash")),
    )
    op.create_table(
        "batch_entries",
        sa.Column("batch_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("problem_id", sa.Text()),
        sa.Column("error", sa.Text()),
        sa.Column("warning", sa.Text()),
        references("batch_entries", "batch_id", "batches.id"),
        references("batch_entries", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("batch_id", "position", name=op.f("pk_batch_entries")),
    )
    op.create_table(
        "batch_runs",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("batch_id", sa.Text(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        references("batch_runs", "batch_id", "batches.id"),
        references("batch_runs", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_batch_runs")),
        sa.UniqueConstraint("batch_id", "due_at", name=op.f("uq_batch_runs_batch_id_due_at")),
    )
    op.create_table(
        "participants",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text()),
        sa.Column("nonce", sa.Text(), nullable=False),
        sa.Column("link_hash", sa.Text()),
        sa.Column("feed_hash", sa.Text()),
        references("participants", "organisation_id", "organisations.id"),
        references("participants", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_participants")),
        sa.UniqueConstraint("feed_hash", name=op.f("uq_participants_feed_hash")),
        sa.UniqueConstraint("link_hash", name=op.f("uq_participants_link_hash")),
        sa.UniqueConstraint("problem_id", "name", name=op.f("uq_participants_problem_id_name")),
    )
    op.create_table(
        "passes",
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text()),
        sa.Column("member_id", sa.Text()),
        sa.Column("email", sa.Text()),
        sa.Column("role", sa.String(20), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        references("passes", "member_id", "members.id"),
        references("passes", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("hash", name=op.f("pk_passes")),
    )
    op.create_table(
        "problem_versions",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("document", sa.LargeBinary(), nullable=False),
        sa.Column("renamed", sa.JSON()),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("by_participant", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        references("problem_versions", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("problem_id", "number", name=op.f("pk_problem_versions")),
    )
    op.create_table(
        "rotas",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("state", sa.String(20), nullable=False),
        sa.Column("policy", sa.String(20), nullable=False),
        sa.Column("lead_hours", sa.Integer(), nullable=False),
        sa.Column("review", sa.Boolean(), nullable=False),
        sa.Column("active_since", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime()),
        references("rotas", "id", "problems.id"),
        references("rotas", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rotas")),
    )
    op.create_index("ix_rotas_due_at", "rotas", ["due_at"])
    op.create_index("ix_rotas_organisation_id_id", "rotas", ["organisation_id", "id"])
    op.create_table(
        "periods",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("rota_id", sa.Text(), nullable=False),
        sa.Column("start", sa.DateTime(), nullable=False),
        sa.Column("end", sa.DateTime(), nullable=False),
        sa.Column("timezone", sa.Text(), nullable=False),
        sa.Column("state", sa.String(20), nullable=False),
        sa.Column("flag", sa.Text()),
        sa.Column("job_id", sa.Text()),
        sa.Column("attendance", sa.JSON()),
        sa.Column("chores", sa.JSON()),
        *(
            []
            if on_postgres()
            else [
                sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_periods_job_id", **LATER)
            ]
        ),
        references("periods", "organisation_id", "organisations.id"),
        references("periods", "rota_id", "rotas.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_periods")),
        sa.UniqueConstraint("rota_id", "start", name=op.f("uq_periods_rota_id_start")),
    )
    op.create_index("ix_periods_state", "periods", ["state"])
    op.create_table(
        "jobs",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("document", sa.LargeBinary()),
        sa.Column("task", sa.String(20), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("guarantee", sa.String(20), nullable=False),
        sa.Column("best_effort", sa.Boolean(), nullable=False),
        sa.Column("time_limit", sa.Double(), nullable=False),
        sa.Column("given", sa.JSON()),
        sa.Column("requested_by", sa.Text(), nullable=False),
        sa.Column("period_id", sa.Text()),
        sa.Column("batched", sa.Boolean(), nullable=False),
        sa.Column("status", sa.String(20), nullable=False),
        sa.Column("turn", sa.BigInteger(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("crashes", sa.Integer(), nullable=False),
        sa.Column("worker", sa.Text()),
        sa.Column("pid", sa.Integer()),
        sa.Column("started_at", sa.DateTime()),
        sa.Column("lease_until", sa.DateTime()),
        sa.Column("wake_at", sa.DateTime()),
        sa.Column("finished_at", sa.DateTime()),
        sa.Column("error", sa.JSON()),
        sa.Column("unfair", sa.Boolean(), nullable=False),
        sa.Column("review", sa.String(20)),
        sa.Column("published_at", sa.DateTime()),
        sa.CheckConstraint(
            "(status = 'running') = (lease_until IS NOT NULL)", name=op.f("ck_jobs_lease")
        ),
        sa.CheckConstraint(
            "(status = 'succeeded') = (review IS NOT NULL)", name=op.f("ck_jobs_review")
        ),
        sa.CheckConstraint(
            "(status IN ('queued', 'running', 'waiting')) = (finished_at IS NULL)",
            name=op.f("ck_jobs_finished"),
        ),
        sa.CheckConstraint(
            "published_at IS NULL OR status = 'succeeded'", name=op.f("ck_jobs_published")
        ),
        references("jobs", "organisation_id", "organisations.id"),
        references("jobs", "period_id", "periods.id"),
        sa.ForeignKeyConstraint(
            ["problem_id", "version"],
            ["problem_versions.problem_id", "problem_versions.number"],
            name="fk_jobs_version",
            **LATER,
        ),
        references("jobs", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_jobs")),
    )
    op.create_index("ix_jobs_organisation_id_id", "jobs", ["organisation_id", "id"])
    op.create_index(
        "ix_jobs_organisation_id_review_unfair_id",
        "jobs",
        ["organisation_id", "review", "unfair", "id"],
    )
    op.create_index(
        "ix_jobs_organisation_id_status_id", "jobs", ["organisation_id", "status", "id"]
    )
    op.create_index("ix_jobs_problem_id_id", "jobs", ["problem_id", "id"])
    op.create_index("ix_jobs_problem_id_published_at", "jobs", ["problem_id", "published_at"])
    op.create_index(
        "ix_jobs_problem_id_task_finished_at", "jobs", ["problem_id", "task", "finished_at"]
    )
    op.create_index("ix_jobs_status_turn_id", "jobs", ["status", "turn", "id"])
    op.create_index("ix_jobs_worker", "jobs", ["worker"])
    op.create_table(
        "amendments",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("period_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("action", sa.String(20), nullable=False),
        sa.Column("changes", sa.JSON(), nullable=False),
        sa.Column("undoes", sa.Integer()),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("affects", sa.JSON(), nullable=False),
        sa.Column("only_ticks", sa.Boolean(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("job_id", sa.Text()),
        references("amendments", "job_id", "jobs.id"),
        references("amendments", "organisation_id", "organisations.id"),
        references("amendments", "period_id", "periods.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_amendments")),
        sa.UniqueConstraint("period_id", "number", name=op.f("uq_amendments_period_id_number")),
        sa.UniqueConstraint("period_id", "undoes", name=op.f("uq_amendments_period_id_undoes")),
    )
    op.create_table(
        "batch_outcomes",
        sa.Column("run_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Text()),
        sa.Column("error", sa.Text()),
        references("batch_outcomes", "job_id", "jobs.id"),
        references("batch_outcomes", "run_id", "batch_runs.id"),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("pk_batch_outcomes")),
    )
    op.create_table(
        "draws",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("source", sa.String(20), nullable=False),
        sa.Column("commitment", sa.Text(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("salts", sa.JSON(), nullable=False),
        sa.Column("outcomes", sa.LargeBinary(), nullable=False),
        references("draws", "id", "jobs.id"),
        references("draws", "organisation_id", "organisations.id"),
        references("draws", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_draws")),
        sa.UniqueConstraint("commitment", name=op.f("uq_draws_commitment")),
        sa.UniqueConstraint("problem_id", "number", name=op.f("uq_draws_problem_id_number")),
    )
    op.create_table(
        "records",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("result", sa.LargeBinary()),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        references("records", "job_id", "jobs.id"),
        sa.PrimaryKeyConstraint("job_id", name=op.f("pk_records")),
    )
    op.create_table(
        "reviews",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("verdict", sa.String(20), nullable=False),
        sa.Column("comment", sa.Text(), nullable=False),
        sa.Column("reviewer", sa.Text(), nullable=False),
        references("reviews", "job_id", "jobs.id"),
        references("reviews", "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reviews")),
    )
    op.create_index("ix_reviews_job_id", "reviews", ["job_id"])
    op.create_table(
        "draw_inputs",
        sa.Column("draw_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        references("draw_inputs", "draw_id", "draws.id"),
        sa.PrimaryKeyConstraint("draw_id", "name", name=op.f("pk_draw_inputs")),
    )
