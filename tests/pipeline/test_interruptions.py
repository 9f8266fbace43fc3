"""However a run is cut short, the next ends as an undisturbed one, and repeats no stored solve."""

import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import disklife as dl
from counted import Counted, wait_for


def undisturbed(job):
    result = dl.analyse(job.file)
    job.log.write_text("")
    return result


def alive_in(folder):
    def belongs(process):
        words = " ".join(process.info["cmdline"] or ()) + (process.info["cwd"] or "")
        return str(folder) in words and process.info["status"] != psutil.STATUS_ZOMBIE

    return list(filter(belongs, psutil.process_iter(["cmdline", "cwd", "status"])))


def test_kill_9_at_twenty_moments(tmp_path):
    job, rng = Counted(tmp_path, size=32, pause=0.1), np.random.default_rng(9)
    # FORM's rounds are checkpoints too, and need no torch.
    iterated = Counted(tmp_path / "form", pause=0.1)
    iterated.study["reliability"] = {"method": "form", "failure": "life <= 1000"}
    del iterated.study["sampling"]
    for each, kills in ((job, 12), (iterated, 8)):
        expected = undisturbed(each)
        for moment in range(kills):
            done, called, process = each.stored(), len(each.calls()), each.start("--cores", "2")
            # Every other kill waits for a solve to start, so that the study moves on between them.
            if moment % 2:
                wait_for(lambda e=each, n=called: len(e.calls()) > n, process)
            time.sleep(rng.uniform(0, 0.6 if moment % 2 else 3))
            if process.poll() is None:
                (os.killpg if moment % 3 else os.kill)(process.pid, signal.SIGKILL)
            process.communicate()
            wait_for(lambda e=each: not alive_in(e.out) and not alive_in(e.log), seconds=20)
            assert not done & set(each.calls()[called:])
        done, called = each.stored(), len(each.calls())
        each.run()
        assert not done & set(each.calls()[called:])
        assert each.summary == expected


def test_ctrl_c_and_a_second_run_while_one_is_alive(tmp_path):
    job = Counted(tmp_path, size=8, pause=0.5)
    job.study["model"]["command"][2:3] = [
        "-c",
        "import os, time\nwhile os.path.exists("
        + repr(str(tmp_path / "hold"))
        + "): time.sleep(0.05)\nexec(open('solver.py').read())",
    ]
    expected = undisturbed(job)
    # A suite started in the background ignores SIGINT, and the run would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    process = job.start("--cores", "2")
    wait_for(job.stored, process)
    (tmp_path / "hold").touch()
    assert "running" in job.command("status").stdout
    assert "another run is working" in job.command("run").stderr
    os.killpg(process.pid, signal.SIGINT)
    said, _ = process.communicate(timeout=60)
    assert (process.returncode, "interrupted" in said, "Traceback" in said) == (1, True, False)
    wait_for(lambda: not alive_in(tmp_path / "hold"), seconds=20)
    assert "stopped" in job.command("status").stdout
    (tmp_path / "hold").unlink()
    done = job.stored()
    assert (job.run(), job.summary) == (8 - len(done), expected)


FILL = """\
set -e
mount -t tmpfs -o size=400k none "$1"
status=0; "$2" -m disklife run "$3" --out "$1" || status=$?
cp -a "$1"/. "$4"
exit $status
"""


def test_a_full_disk(tmp_path):
    if (
        not shutil.which("unshare")
        or subprocess.run(["unshare", "-m", "true"], check=False).returncode
    ):
        pytest.skip("needs the right to mount a small file system")
    job, small = Counted(tmp_path, size=120), tmp_path / "small"
    expected = undisturbed(job)
    small.mkdir()
    command = ["unshare", "-m", "sh", "-c", FILL, "sh", small, sys.executable, job.file, job.out]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "no space" in result.stderr.lower()
    assert 0 < (done := len(job.stored())) < 120
    assert (job.run(), job.summary) == (120 - done, expected)
