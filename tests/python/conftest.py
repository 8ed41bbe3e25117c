import json
import os
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def command_line():
    def run(*words):
        program = os.environ["FLUXMAP_PROGRAM"]
        ended = subprocess.run([program, *map(str, words), "--json"], capture_output=True)
        return json.loads(ended.stdout)

    return run


@pytest.fixture
def script(tmp_path):
    """Runs Python in a process of its own, which must end well and leave standard error empty."""

    def run(text, launcher=()):
        file = tmp_path / "script.py"
        file.write_text(textwrap.dedent(text))
        words = [*launcher, sys.executable, file]
        ended = subprocess.run(words, capture_output=True, text=True, cwd=tmp_path, timeout=200)
        assert (ended.returncode, ended.stderr) == (0, "")
        return ended.stdout

    return run
