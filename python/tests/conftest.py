import csv
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def binary(tmp_path_factory):
    """Builds the checkout's binary, and keeps its stores out of the user's cache."""
    path = tmp_path_factory.mktemp("bin") / "gravel"
    subprocess.run(["go", "build", "-o", path, "./cmd/gravel"], cwd=ROOT, check=True)
    go_cache = subprocess.check_output(["go", "env", "GOCACHE"], text=True).strip()
    os.environ.update(GRAVEL=str(path), GOCACHE=go_cache, XDG_CACHE_HOME=str(tmp_path_factory.mktemp("cache")), PYTHONPATH=str(ROOT / "python"))
    return path


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def screen(examples):
    with (examples / "screen.csv").open() as rows:
        table = list(csv.DictReader(rows))
    return [row["smiles"] for row in table], [int(row["toxic"]) for row in table]
