from pathlib import Path

import pytest

from qiskit_ising_compile.cli.command import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run in an empty folder, and return what is printed, or the one line of an error.

    Only a file that cannot be written leaves the table printed.
    """
    monkeypatch.chdir(tmp_path)
    Path("graph").write_text("3 2\n1 2 1\n2 3 -2\n")

    def command(*arguments, status=0, has_table=False):
        assert main(list(arguments)) == status
        out, err = capsys.readouterr()
        if status:
            assert ("union_of_stars" in out, bool(out), err.count("\n")) == (
                has_table,
                has_table,
                1,
            )
        return err if status else out

    return command
