"""The scientist's tutorial runs as written, and prints what it shows."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.manual import text_of

# A block of code, and the block of its output if one follows.
STEP = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)
INTERPRETERS = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}


def test_every_block_runs_in_order_and_prints_what_the_page_shows(tmp_path):
    text = text_of("docs/tutorial-scientist.md")
    steps = STEP.findall(text)
    assert steps and sum(2 if shown else 1 for _, _, shown in steps) == text.count("```") // 2
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code, shown in steps:
        command = [*INTERPRETERS[language], code]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, f"{code}\n{done.stderr}"
        options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, done.stdout, options), f"{code}\n{done.stdout}"
