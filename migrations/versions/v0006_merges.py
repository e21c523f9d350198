"""Merges, versions, retractions and page numbers."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "relations",
        sa.Column("paper", sa.Integer(), nullable=False),
        sa.Column("identifier", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["paper"], ["papers.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("paper", "identifier"),
    )
    op.create_index(op.f("ix_relations_identifier"), "relations", ["identifier"], unique=False)
    op.create_table(
        "title_keys",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("paper", sa.Integer(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["paper"], ["papers.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("key", "paper", "title"),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("ix_title_keys_paper"), "title_keys", ["paper"], unique=False)
    op.add_column("papers", sa.Column("marked", sa.Boolean()))
    op.add_column("papers", sa.Column("types", sa.JSON(), nullable=False, server_default="[]"))
    op.add_column("papers", sa.Column("sentences", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("records", sa.Column("matched", sa.Text(), nullable=False, server_default=""))
    op.add_column("sentences", sa.Column("page", sa.Integer()))
    op.execute(
        "UPDATE papers SET sentences = (SELECT count(*) FROM sentences "
        "WHERE id >= papers.id << 20 AND id < (papers.id + 1) << 20)"
    )
    op.execute("INSERT INTO identifiers SELECT 'record:' || checksum, paper FROM records")
