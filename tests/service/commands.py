"""Several `halieus` commands in one process, which loads Django only once."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

from fisheryapp.cli import main
from tests.service.installations import ROOT


def attempts(server, *commands):
    """The exit status and the standard error of each command, in this installation."""
    program = [sys.executable, "-m", __name__, json.dumps(commands, default=str)]
    done = subprocess.run(program, env=server.environment, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def succeed(server, *commands):
    outcomes = attempts(server, *commands)
    assert [status for status, _ in outcomes] == [0] * len(commands), outcomes


def _outcome(command):
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        return main(command), errors.getvalue()


if __name__ == "__main__":
    print(json.dumps([_outcome(command) for command in json.loads(sys.argv[1])]))
