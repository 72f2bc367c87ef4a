"""The `PLANNER_*` environment variables that shape the local server."""

from pathlib import Path
from typing import Annotated

import platformdirs
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from planner.server.errors import ServerError

Size = Annotated[str, Field(pattern=r"^[1-9]\d*[mMgG]$", description="a size such as 512m or 4g")]


class ServerSettings(BaseSettings):
    """Each field is the variable `PLANNER_<FIELD>`."""

    model_config = SettingsConfigDict(env_prefix="PLANNER_", env_ignore_empty=True)

    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("planner", False))
    cache: Path = Field(default_factory=lambda: platformdirs.user_cache_path("planner", False))
    maven_mirror: str | None = Field(
        default=None, pattern=r"^https?://\S+$", description="an http(s):// address", repr=False
    )
    neo4j_version: str | None = None
    neo4j_heap: Size = "2g"
    neo4j_page_cache: Size = "512m"
    java_options: str = ""


def read_settings() -> ServerSettings:
    """The settings in force. The error leaves out the value: a mirror's may hold a password."""
    try:
        return ServerSettings()
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        wanted = ServerSettings.model_fields[name].description
        raise ServerError(f"PLANNER_{name.upper()} must be {wanted}.") from None
