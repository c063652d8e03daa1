"""Starting where the machine is not as we would like it."""

import os
import subprocess
import sys
import time

import pytest
from distributed import Client

from benchmarks.server import ROOT, free_port, started
from check_python import objection
from dashboard.cli import main
from tests.web import fetched


def test_the_browser_opens_once_and_a_launcher_that_fails_is_not_a_worker(tmp_path):
    port, launcher, opened = free_port(), tmp_path / "browser", tmp_path / "opened"
    # Gunicorn 23 stops when any child of its own ends with status 3.
    launcher.write_text(f'#!/bin/sh\necho "$1 $(ps -o ppid= -p $PPID)" >> {opened}\nexit 3\n')
    launcher.chmod(0o755)
    environment = {
        "PATH": os.environ["PATH"],
        "BROWSER": str(launcher),
        "HOME": str(tmp_path),
        "REACTOR_ATLAS_PREPARE": "no",
    }
    command = [sys.executable, "-m", "dashboard", "serve", "--port", str(port)]
    with started(command, port, tmp_path / "log", env=environment, cwd=ROOT) as server:
        deadline = time.monotonic() + 30
        while not (opened.exists() and opened.read_text()) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert fetched(f"{server.address}/healthz")["status"] == "ok"
        address, grandparent = opened.read_text().split()
        assert (address, int(grandparent) in server.processes()) == (f"{server.address}/", False)


KERNEL = """
import pathlib, shutil, sys
from solvers.kernel.jit import kernel

@kernel
def double(x):
    return 2 * x

folder = pathlib.Path(sys.argv[2])
if sys.argv[1] == "emptied":
    for path in folder.rglob("*.nb?"):
        path.write_bytes(b"")
if sys.argv[1] == "unwritable":
    shutil.rmtree(folder)
    folder.touch()
print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_a_damaged_or_unwritable_numba_cache_only_costs_time(tmp_path):
    (tmp_path / "double.py").write_text(KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    answers = [
        subprocess.check_output(
            [sys.executable, tmp_path / "double.py", fault, tmp_path / "cache"], env=environment
        ).split()
        for fault in ("none", "emptied", "mended", "unwritable")
    ]
    assert answers == [[b"42", b"0"], [b"42", b"0"], [b"42", b"1"], [b"42", b"0"]]


@pytest.mark.parametrize(
    ("python", "words"),
    [
        (((3, 15), "Linux", "x86_64"), "3.11 to 3.14, and this is 3.15"),
        (((3, 10), "Linux", "x86_64"), "this is 3.10"),
        (((3, 12), "Darwin", "x86_64"), "Intel Mac"),
    ],
)
def test_a_python_without_wheels_is_told_at_once(python, words):
    assert words in objection(*python)
    assert objection((3, 14), "Darwin", "arm64") == ""


@pytest.mark.parametrize("bare", ["scheduler", "worker"])
def test_a_dask_cluster_without_the_package_gets_one_line(tmp_path, capsys, bare):
    port, worker_port = free_port(), free_port()
    address = f"tcp://127.0.0.1:{port}"

    def dask(role, *arguments):
        hide = "sys.modules['solvers'] = None;" * (role == bare)
        code = f"import sys; {hide} from distributed.cli.dask_{role} import main; main()"
        return [
            sys.executable,
            "-c",
            code,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            *arguments,
        ]

    with (
        started(dask("scheduler", "--port", str(port)), port, tmp_path / "log", cwd=tmp_path),
        started(
            dask("worker", address, "--no-nanny", "--worker-port", str(worker_port)),
            worker_port,
            tmp_path / "log",
            cwd=tmp_path,
        ),
    ):
        with Client(address) as client:
            client.wait_for_workers(1)
        assert main(["export", "/cstr", "-w", "map", "-o", str(tmp_path / "m.csv"), "--scheduler", address]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"not installed on the {bare}" in line
