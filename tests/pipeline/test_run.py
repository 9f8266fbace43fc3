"""The whole workflow, through Snakemake."""

import fcntl
import json
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from ruamel.yaml import YAML

import disklife as dl
from disklife.cli.init import examples
from studies import NORMAL, ROOT, disklife, limit_state, write

DISK = {
    "design": {"d": {"lower": 8, "upper": 20, "start": 10}},
    "variables": {
        "h": {"distribution": "normal", "mean": "d", "std": 0.1},
        "n": {"distribution": "normal", "mean": 30_000, "cov": 0.02},
    },
    "model": {
        "kind": "axisymmetric",
        "profile": [[20, "h"], [35, "h"], [60, 6, 10], [100, 6]],
        "material": "FGH96",
        "speed_rpm": "n",
        "temperature": 450,
    },
    "life": {},
    "learning": {"batch": 12},
    "reliability": {"failure": "life <= 1500"},
    "optimize": {"maximize": "mean(life)", "subject_to": ["mass <= 4"]},
    "report": {"title": "<b>涡轮盘</b> & $x$"},
}
SAMPLED = limit_state("1 - x1", sampling={"size": 50}, reliability={"method": "monte_carlo"})


def summary(out):
    return json.loads((out / "summary.json").read_bytes())


def stored(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("store/*/??/*.json")}


def test_a_disk_is_optimised_once_and_the_same_on_any_cores(tmp_path):
    folder = tmp_path / "涡轮 {disk} 1"
    study, out = write(folder, DISK), folder / "out"
    first = disklife("run", study, "--out", out, "--cores", 2)
    assert first.returncode == 0, first.stderr
    written, solves, result = (out / "summary.json").read_bytes(), stored(out), summary(out)
    assert re.search(r"\d:\d\d +round +\d+ +learn +\d+ solves +Pf", first.stdout)
    assert "\x1b" not in first.stdout
    assert len(solves) == result["evaluations"]["used"]
    assert 3.99 < result["optimum"]["nominal"]["mass"] <= 4
    assert result["optimum"]["life"]["mean"] > result["life"]["mean"]
    assert result["optimum"]["verification"]["outputs"]["life"]["max_error"] < 0.01
    steps = {path.name.split("-")[1] for path in out.glob("work/*/rounds/*")}
    assert steps == {"sample", "train", "learn", "optimise", "verify"}
    assert len(list(out.glob("work/*/rounds/2-learn/solved.*"))) == 2

    page = (out / "report.html").read_text()
    assert "&lt;b&gt;涡轮盘&lt;/b&gt; &amp; $x$" in page
    assert all(
        title in page for title in ("Section and stress", "Life distribution", "Convergence")
    )
    assert not re.search(r'(src|href)="(?!data:)', page)

    assert "would solve nothing" in disklife("check", study, "--out", out).stdout
    assert disklife("run", study, "--out", out).returncode == 0
    assert ((out / "summary.json").read_bytes(), stored(out)) == (written, solves)
    # In one new process, on one thread and with every solve made anew.
    program = "import disklife, json, sys; print(json.dumps(disklife.analyse(sys.argv[1])))"
    assert json.loads(subprocess.check_output([sys.executable, "-c", program, study])) == result


def test_results_follow_the_study_back_and_forth_and_are_rebuilt(tmp_path):
    out, changed = tmp_path / "out", SAMPLED | {"seed": 5, "sampling": {"size": 70}}
    for study in (SAMPLED, changed, SAMPLED):
        assert disklife("run", write(tmp_path, study), "--out", out).returncode == 0
        assert summary(out) == dl.analyse(study)
        shutil.rmtree(out / ".snakemake")
    (shard,) = out.glob("work/*/rounds/0-sample/solved.*")
    shard.unlink()
    assert disklife("run", tmp_path / "study.yaml", "--out", out).returncode == 0
    assert shard.exists()
    assert len((out / "solves.csv").read_text().splitlines()) == 51


def test_plain_snakemake_does_what_run_does(tmp_path):
    def snakemake(study):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "-s", ROOT / "Snakefile"]
        command += ["--configfile", write(tmp_path / "plain", study)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    (tmp_path / "plain").mkdir()
    (tmp_path / "plain" / "beam.py").write_text("def margin(x1, limit=1):\n    return limit - x1\n")
    study = SAMPLED | {"model": {"kind": "python", "function": "beam.py:margin", "outputs": ["g"]}}
    study["reliability"] = {"method": "form", "failure": "g <= 0"}
    assert snakemake(study).returncode == 0
    assert summary(tmp_path / "results" / "plain")["reliability"]["beta"] == pytest.approx(1)
    wrong = snakemake(study | {"sed": 1})
    assert (wrong.returncode, "Traceback" in wrong.stderr) == (2, False)
    assert "Did you mean 'seed'?" in wrong.stderr


def test_a_spent_budget_ends_with_status_3(tmp_path):
    study = limit_state("3 - x1 * x2", learning={"max_evaluations": 10})
    result = disklife("run", write(tmp_path, study), cwd=tmp_path)
    assert result.returncode == 3
    assert "NOT CONVERGED" in result.stdout
    assert summary(tmp_path / "results" / tmp_path.name)["status"] == "not_converged"


def test_a_model_that_always_fails_ends_with_status_1_and_its_reason(tmp_path):
    study = SAMPLED | {"model": {"kind": "expression", "outputs": {"g": "sqrt(-1 - x1**2)"}}}
    result = disklife("run", write(tmp_path, study), "--out", tmp_path / "out")
    assert result.returncode == 1
    assert result.stderr == "error: 50 of 50 solves failed. The first: 'g' is not a finite number\n"


def test_a_second_run_in_the_same_folder_is_refused(command, tmp_path):
    (tmp_path / "work").mkdir()
    with (tmp_path / "work" / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        result = command("run", write(tmp_path, SAMPLED), "--out", tmp_path)
    assert (result.status, "another run" in result.err) == (1, True)


def test_solve_prints_only_json(command, tmp_path):
    model = {"kind": "axisymmetric", "profile": [[300, 5], [425, 5]], "speed_rpm": 6800}
    model |= {"rim_traction": "25 + x", "temperature": "20"}
    model["material"] = {"youngs_modulus": 115_000, "poisson": 0.361, "density": 4450}
    result = command(
        "solve",
        write(tmp_path, {"variables": {"x": NORMAL | {"mean": 25}}, "model": model}),
        "--json",
    )
    assert json.loads(result.out)["bore_hoop_stress"] == pytest.approx(574.22, rel=1e-4)


def test_the_default_disk_is_sized_like_zhang_and_lus(command):
    outputs = json.loads(command("solve", ROOT / "config" / "config.yaml", "--json").out)
    assert outputs["mass"] * 1000 / 41 == pytest.approx(105.3, rel=0.02)
    assert outputs["bore_von_mises"] == outputs["max_von_mises"] == pytest.approx(667, rel=0.02)


@pytest.mark.parametrize("example", examples())
def test_init_writes_a_valid_study_and_never_overwrites(command, tmp_path, example):
    study = tmp_path / "new" / "study.yaml"
    assert example in command("init").out
    assert command("init", example, study.parent).status == 0
    assert command("check", study).status == 0
    study.write_text("mine")
    assert (command("init", example, study.parent).status, study.read_text()) == (2, "mine")


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_the_conda_files_keep_in_step_with_the_pins(device):
    lines = (ROOT / "constraints.txt").read_text().lower().splitlines()
    pins = dict(line.split("==") for line in lines if "==" in line)
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, pip = YAML(typ="safe").load(ROOT / "envs" / f"{device}.yaml")["dependencies"]
    names = {requirement.split(">")[0] for requirement in needed} - {"torch"}
    assert set(pip["pip"]) == {f"{name}=={pins[name]}" for name in names}
    assert f"pytorch-{device}={pins['torch']}" in conda


def test_every_public_name_loads():
    assert all(callable(getattr(dl, name)) for name in dl.__all__)
