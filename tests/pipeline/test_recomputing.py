"""What an edit costs, by the solver's real calls. After each, the result is that of a fresh run."""

import json
import os
import shutil
import stat

import disklife as dl
from counted import SOLVER, Counted
from studies import NORMAL, ROOT


def test_only_what_the_solver_sees_costs_a_solve(tmp_path):
    job = Counted(tmp_path)
    study = job.study

    def cost():
        before, result = len(job.calls()), dl.analyse(job.file, store=tmp_path / "store")
        calls = len(job.calls()) - before
        assert result == dl.analyse(job.file)
        return calls

    assert (cost(), cost()) == (6, 0)
    study["life"]["law"] = "swt"
    assert cost() == 0
    study["reliability"]["failure"] = "life <= 100"
    assert cost() == 0
    study["variables"] = {"m": NORMAL, **study["variables"]}
    study["life"]["sites"] = {"pin": {"strain_amplitude": "strain", "mean_stress": "m"}}
    assert cost() == 0
    study["model"] |= {"timeout": 99, "retries": 1, "threads": 2, "seats": 1}
    assert cost() == 0
    study["sampling"]["size"] = 12
    assert cost() == 6
    (tmp_path / "solver.py").write_text(SOLVER + "# edited\n")
    assert cost() == 12
    (tmp_path / "deck.txt").write_text("y = {{ x }}\n")
    assert cost() == 12


def test_a_mesh_setting_redoes_every_solve(tmp_path):
    model = {"kind": "axisymmetric", "profile": [[20, "9 + x"], [60, 9]], "speed_rpm": 9000}
    study = {
        "variables": {"x": NORMAL},
        "model": model | {"material": "TC4"},
        "sampling": {"size": 3},
    }
    for mesh, entries in (({}, 3), ({"order": 3}, 3), ({"order": 2}, 6)):
        study["model"]["mesh"] = mesh
        assert dl.analyse(study, store=tmp_path) == dl.analyse(study)
        assert len(list(tmp_path.glob("*/??/*.json"))) == entries


def test_the_workflow_redoes_only_the_stages_that_changed(tmp_path, command):
    job, library = Counted(tmp_path / "study"), tmp_path / "checkout"
    for part in ("workflow", "rules", "config", "profiles", "envs"):
        shutil.copytree(ROOT / part, library / part)
    shutil.copy(ROOT / "Snakefile", library)
    edited = {"env": os.environ | {"PYTHONPATH": str(library / "workflow")}}

    def said(name):
        return command(name, job.file, "--out", job.out).out

    def results():
        (path,) = job.out.glob("work/*/results.json")
        return path, path.stat().st_mtime_ns

    assert "not started" in said("status")
    assert job.run() == 6
    first, analysed = job.summary, results()
    assert "finished" in said("status")
    provenance = json.loads((job.out / "provenance.json").read_bytes())
    assert (provenance["format"], provenance["seed"], len(provenance["files"])) == (1, 0, 2)

    (job.out / "summary.json").unlink()
    job.study["report"] = {"title": "Renamed"}
    assert "Only the report is redone" in said("check")
    assert (job.run(), job.summary, results()) == (0, first, analysed)
    assert "Renamed" in (job.out / "report.html").read_text()

    module = library / "workflow" / "disklife" / "fatigue" / "strain_life.py"
    module.write_text(module.read_text().replace("reversals / 2,", "reversals / 4,"))
    assert job.run(**edited) == 0
    assert job.summary["life"]["mean"] == first["life"]["mean"] / 2

    job.study["life"]["law"] = "swt"
    assert "life.law" in said("check")
    assert "only new points are solved" in said("check")
    (job.folder / "deck.txt").write_text("y = {{ x }}\n")
    assert "deck.txt" in said("check")
    assert "every solve is made anew" in said("check")


def test_two_studies_write_one_store_at_once(tmp_path):
    store = tmp_path / "shared"
    store.mkdir()
    store.chmod(0o2775)
    job, other = (Counted(tmp_path, size=size, store=str(store)) for size in (20, 40))
    other.name, other.out = "other.yaml", tmp_path / "other"
    runs = [each.start("--cores", "1") for each in (job, other)]
    assert [run.wait() for run in runs] == [0, 0]
    for each in (job, other):
        assert each.summary == dl.analyse(each.file, store=tmp_path / f"{each.out.name}-fresh")
    assert len(list(store.glob("*/??/*.json"))) == 40
    assert all(path.stat().st_mode & stat.S_IWGRP for path in store.rglob("*"))
