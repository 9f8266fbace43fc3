"""Running the commands and code of a page of the manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

# A block is a file if the line before it gives its name.
BLOCK = re.compile(r"(?:^`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def steps(page):
    """Return the blocks that are run or written."""
    return [b for b in BLOCK.findall(page.read_text()) if b[0] or b[1] in ("sh", "python")]


def run_page(page, folder):
    on_path = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }

    def run(*command):
        result = subprocess.run(
            command, cwd=folder, env=on_path, capture_output=True, text=True, check=False
        )
        assert result.returncode == 0, result.stdout + result.stderr

    program = ""
    for name, kind, text in steps(page):
        if name:
            (folder / name).write_text(text)
        elif kind == "sh":
            run("sh", "-ec", text)
        elif kind == "python":
            program += text
    run(sys.executable, "-c", program)
