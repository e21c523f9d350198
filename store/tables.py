"""The tables of papers and what is derived from them. Other subjects declare theirs beside their queries.

A change to any table needs an Alembic revision, and a test compares the two.
"""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

metadata = MetaData()

# A sentence's id is its paper's id followed by its position, so a search finds papers without a join.
POSITION_BITS = 20


def sentence_id(paper: int, position: int) -> int:
    return paper << POSITION_BITS | position


def _paper(*, primary_key: bool = False) -> Column[int]:
    return Column(
        "paper",
        Integer,
        ForeignKey("papers.id", ondelete="CASCADE"),
        primary_key=primary_key,
        nullable=False,
        index=not primary_key,
    )


# The user's data.

papers = Table(
    "papers",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, unique=True),
    Column("title", Text, nullable=False),
    Column("authors", JSON, nullable=False),
    Column("date", Text, nullable=False),
    Column("journal", Text, nullable=False),
    Column("doi", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("digest", Boolean, nullable=False),
    Column("retracted", Boolean, nullable=False, server_default="0"),
    # The user's own word on retraction, which overrides that of the sources.
    Column("marked", Boolean),
    Column("types", JSON, nullable=False, server_default="[]"),
    Column("sentences", Integer, nullable=False, server_default="0"),
    Column("disease", Text),
    sqlite_autoincrement=True,
)

# Every distinct record of a paper, as it was read. A merge therefore loses nothing.
records = Table(
    "records",
    metadata,
    Column("id", Integer, primary_key=True),
    _paper(),
    Column("checksum", Text, nullable=False, unique=True),
    Column("content", LargeBinary, nullable=False),
    Column("matched", Text, nullable=False, server_default=""),
    Index("ix_records_matched", "paper", "matched"),
)

identifiers = Table("identifiers", metadata, Column("identifier", Text, primary_key=True), _paper())

exclusions = Table(
    "exclusions",
    metadata,
    Column("identifier", Text, primary_key=True),
    Column("key", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("date", Text, nullable=False),
    Column("profile", Text, nullable=False),
    Column("stage", Text, nullable=False),
    Column("reason", Text, nullable=False),
)

rejections = Table(
    "rejections",
    metadata,
    Column("file", Text, primary_key=True),
    Column("position", Text, primary_key=True),
    Column("cause", Text, primary_key=True),
    Column("addition", Integer, ForeignKey("additions.id"), nullable=False),
)

additions = Table(
    "additions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("started", Text, nullable=False),
    Column("sources", JSON, nullable=False),
    Column("profile", Text, nullable=False),
    Column("counts", JSON(none_as_null=True)),
)

# JSON in a text column: SQLite would turn a bare number in a JSON column into a number.
settings = Table("settings", metadata, Column("name", Text, primary_key=True), Column("value", Text))

# Derived data, which `epimine reindex` rebuilds. The two FTS5 indexes are described in `store.index`.

sentences = Table(
    "sentences",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("text", Text, nullable=False),
    Column("part", Text, nullable=False),
    Column("section", Text, nullable=False),
    Column("paragraph", Integer, nullable=False),
    Column("page", Integer),
)

estimates = Table(
    "estimates",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, unique=True),
    _paper(),
    Column("status", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("quote", Text, nullable=False),
    Column("parameter", Text, nullable=False),
    Column("value", Float),
    Column("lower", Float),
    Column("upper", Float),
    Column("origin", Text, nullable=False),
    Column("disease", Text),
    Column("confidence", Float),
    Column("flagged", Boolean, nullable=False),
    Column("record", JSON, nullable=False),
    Column("machine", JSON(none_as_null=True)),
    # A row is mostly JSON. Counting, searching and queueing read this index instead.
    Index(
        "ix_estimates_summary",
        *"parameter origin disease status source confidence key paper value lower upper flagged".split(),
    ),
    sqlite_autoincrement=True,
)

mentions = Table(
    "mentions",
    metadata,
    Column("estimate", Integer, ForeignKey("estimates.id", ondelete="CASCADE"), primary_key=True),
    Column("sentence", Integer, primary_key=True, index=True),
)

word_counts = Table(
    "word_counts",
    metadata,
    _paper(primary_key=True),
    Column("words", Text, nullable=False),
    Column("counts", LargeBinary, nullable=False),
)

spellings = Table(
    "spellings",
    metadata,
    Column("word", Text, primary_key=True),
    Column("papers", Integer, nullable=False),
    sqlite_with_rowid=False,
)

space = Table(
    "space",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("fit", JSON, nullable=False),
    Column("terms", JSON, nullable=False),
    Column("arrays", LargeBinary, nullable=False),
)

clusters = Table(
    "clusters",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("terms", JSON, nullable=False),
    Column("topics", JSON, nullable=False),
    Column("weights", LargeBinary, nullable=False),
)

placements = Table(
    "placements",
    metadata,
    _paper(primary_key=True),
    Column("cluster", Integer, nullable=False, index=True),
    Column("x", Float, nullable=False),
    Column("y", Float, nullable=False),
)

# Counters that writers raise, so that a server's cached arrays know when they are stale.
revisions = Table(
    "revisions",
    metadata,
    Column("subject", Text, primary_key=True),
    Column("number", Integer, nullable=False),
)
