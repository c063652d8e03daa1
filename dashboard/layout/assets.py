"""Where the scripts, styles and pictures are, and their version."""

import hashlib
from functools import cache
from pathlib import Path


def assets_folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    installed = Path(__file__).parents[1] / "_assets"
    return installed if installed.is_dir() else Path(__file__).parents[2] / "assets"


@cache
def assets_version() -> str:
    """A digest of their contents, since some hosts give every file of every build the same date."""
    files = sorted(path for path in assets_folder().rglob("*") if path.is_file())
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


@cache
def joined(ending: str) -> bytes:
    """Our scripts or styles as one file, since a browser asks a server for only six at a time."""
    return b"\n".join(path.read_bytes() for path in sorted(assets_folder().glob(f"*.{ending}")))
