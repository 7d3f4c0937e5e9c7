from functools import cache
from typing import NamedTuple

import pytest
import typer.main

from experiments.cli import main


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def one_parser():
    """Typer would build the parser of all commands anew for each command line."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        yield


@pytest.fixture
def bp(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(command: str) -> Ran:
        status = main(command.split())
        return Ran(status, *capsys.readouterr())

    return run
