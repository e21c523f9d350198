"""A library's settings, each declared once with its default and its help text."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from epimine.validation import validate
from store.database import Connection
from store.estimates import reapply_decisions
from store.settings import load_settings, save_setting


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    clusters: int = Field(0, ge=0, le=200, description="Number of clusters; 0 chooses it at the elbow.")
    topics: int = Field(
        0, ge=0, le=50, description="Topics per cluster; 0 chooses them by held-out likelihood."
    )
    topic_keywords: int = Field(10, ge=1, le=50, description="Keywords per topic.")
    stop_words: tuple[str, ...] = Field(
        (), description="Words left out of clustering. Each profile that is used adds its own."
    )
    parameters: str = Field("", description="Your own parameters, as the text of a TOML file.")
    confirmations: int = Field(1, ge=1, le=2, description="How many curators must confirm an estimate.")
    demo: bool = Field(False, description="The library holds the starter studies, and takes no other papers.")


def read_settings(connection: Connection) -> Settings:
    return Settings(**load_settings(connection))


def change_settings(connection: Connection, changes: dict[str, Any]) -> Settings:
    settings = validate(Settings, load_settings(connection) | changes)
    for name in changes:
        save_setting(connection, name, getattr(settings, name))
    if "confirmations" in changes:
        reapply_decisions(connection, settings.confirmations)
    return settings
