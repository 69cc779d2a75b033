"""Versions, aliases, jobs, workers, audits and fallbacks."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def required(kind: type[sa.types.TypeEngine], *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def upgrade() -> None:
    version_key = (["name", "version"], ["versions.name", "versions.version"])
    catalog = op.create_table("catalog", *required(sa.BigInteger, "revision"))
    op.bulk_insert(catalog, [{"revision": 0}])
    op.create_table(
        "versions",
        *required(sa.Text, "name"),
        *required(sa.Integer, "version"),
        *required(sa.Double, "created_at"),
        sa.Column("retired_at", sa.Double),
        *required(sa.Boolean, "flagged"),
        *required(sa.Integer, "format"),
        *required(sa.Text, "sha256", "recipe", "card"),
        *required(sa.LargeBinary, "arrays"),
        sa.PrimaryKeyConstraint("name", "version"),
    )
    op.create_table(
        "aliases",
        *required(sa.Text, "name", "alias"),
        *required(sa.Integer, "version"),
        sa.PrimaryKeyConstraint("name", "alias"),
        sa.ForeignKeyConstraint(*version_key),
    )
    op.create_table(
        "jobs",
        *required(sa.Text, "id", "kind"),
        *required(sa.Integer, "priority"),
        sa.Column("name", sa.Text),
        sa.Column("parent_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), index=True),
        sa.Column("status", sa.Text, nullable=False, index=True),
        *required(sa.Text, "ticket"),
        sa.Column("worker_id", sa.Text),
        *required(sa.Integer, "attempts"),
        *required(sa.Double, "progress"),
        *required(sa.Text, "message"),
        sa.Column("error", sa.Text),
        *required(sa.Double, "created_at"),
        sa.Column("ended_at", sa.Double, index=True),
        *required(sa.Text, "payload"),
        sa.Column("result", sa.LargeBinary),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table("workers", sa.Column("id", sa.Text, primary_key=True), *required(sa.Double, "seen_at"))
    op.create_table(
        "audits",
        sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
        *required(sa.Text, "name"),
        *required(sa.Integer, "version"),
        *required(sa.Double, "tolerance", "error", "error_estimate"),
        sa.ForeignKeyConstraint(*version_key),
    )
    op.create_index("ix_audits_version", "audits", ["name", "version", "error"])
    op.create_table(
        "fallbacks",
        *required(sa.Text, "name"),
        *required(sa.Integer, "version"),
        *required(sa.Text, "sha256"),
        *required(sa.Double, "created_at"),
        *required(sa.Text, "query"),
        sa.PrimaryKeyConstraint("name", "version", "sha256"),
        sa.ForeignKeyConstraint(*version_key),
    )
