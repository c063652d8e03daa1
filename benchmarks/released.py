"""The first release, to measure beside this one. It runs on this environment's libraries."""

import io
import subprocess
import tarfile
from pathlib import Path

from benchmarks.server import ROOT

COMMIT = "87ca232"


def released_code() -> Path:
    """Unpacked once and kept, so that its kernels are compiled once. Python finds it when started in that folder."""
    folder = ROOT / ".venv" / f"released-{COMMIT}"
    if not folder.is_dir():
        archive = subprocess.check_output(["git", "archive", COMMIT, "assets", "dashboard", "solvers"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder
