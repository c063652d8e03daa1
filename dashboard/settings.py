"""Settings, read from environment variables."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from solvers.model.parameters import Parameter, refusal

MAX_REQUEST_BYTES = 1_000_000
MAX_LINK_LENGTH = 48_000
MAX_MAP_SIZE = 201


def whole_number(name: str, given: object, most: int) -> int:
    return int(Parameter(name, name, "", default=1, valid=(1, most), slider=(1, most), integer=True).parse(given))


def _number(name: str, default: float, low: float, high: float) -> float:
    return Parameter(name, name, "", default=default, valid=(low, high), slider=(low, high)).parse(
        os.environ.get(name) or default
    )


def _private_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(base) / "reactor-atlas"


@dataclass(frozen=True)
class Settings:
    prefix: str
    cache_folder: Path
    cache_bytes: int
    redis_url: str
    workers: int
    port: int
    time_limit: float
    slow_seconds: float

    @classmethod
    def from_environment(cls) -> "Settings":
        prefix = os.environ.get("REACTOR_ATLAS_PREFIX", "").strip("/")
        if not re.fullmatch(r"[\w./~-]*", prefix, re.ASCII):
            raise refusal("REACTOR_ATLAS_PREFIX", prefix, "is not a path", "a path such as /atlas/")
        redis_url = os.environ.get("REACTOR_ATLAS_REDIS_URL", "")
        if redis_url and not redis_url.startswith(("redis://", "rediss://", "unix://")):
            raise refusal("REACTOR_ATLAS_REDIS_URL", "…", "is not a Redis address", "redis://, rediss:// or unix://")
        cores = min(max(os.cpu_count() or 2, 2), 4)
        return cls(
            prefix=f"/{prefix}/" if prefix else "/",
            cache_folder=Path(os.environ.get("REACTOR_ATLAS_CACHE_DIR") or _private_folder()),
            cache_bytes=int(_number("REACTOR_ATLAS_CACHE_MB", 256, 1, 1e6) * 1e6),
            redis_url=redis_url,
            workers=whole_number("WEB_CONCURRENCY", os.environ.get("WEB_CONCURRENCY") or cores, 256),
            port=whole_number("PORT", os.environ.get("PORT") or 8050, 65535),
            time_limit=_number("REACTOR_ATLAS_TIME_LIMIT", 25, 0.01, 3600),
            slow_seconds=_number("REACTOR_ATLAS_SLOW_SECONDS", 1, 0, 3600),
        )
