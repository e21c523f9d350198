"""Indexes that spare a large library from reading every estimate's and record's full row."""

from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    columns = "parameter origin disease status source confidence key paper value lower upper flagged"
    op.create_index("ix_estimates_summary", "estimates", columns.split())
    op.drop_index("ix_estimates_parameter")
    op.drop_index("ix_estimates_status")
    op.create_index("ix_records_matched", "records", ["paper", "matched"])
