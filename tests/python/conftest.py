"""What the Python package's tests share. `make check-python` runs them."""

import json
import os
import subprocess
from pathlib import Path

import pytest

import catvm


@pytest.fixture(autouse=True)
def sandbox(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "programs").symlink_to(catvm.PROGRAMS)


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def command():
    """Runs one of the five commands, and gives what it prints: parsed, if that is JSON."""

    def run(name, *words):
        program = Path(os.environ["CATVM_BIN"], name)
        printed = subprocess.run([program, *words], capture_output=True, text=True).stdout
        return json.loads(printed) if "--json" in words else printed

    return run


@pytest.fixture
def product():
    return catvm.gallery("product")


@pytest.fixture
def reach():
    return catvm.gallery("reach")
