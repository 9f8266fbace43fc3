import os
import sys
from itertools import islice
from pathlib import Path

# In a checkout, the library needs no installing.
LIBRARY = Path(workflow.basedir, "workflow")
if LIBRARY.is_dir():
    sys.path.insert(0, str(LIBRARY))
    search_path = filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))

from disklife.pipeline import dag, outcome

RUN = dag.configured_run(config, workflow.overwrite_configfiles)
PYTHON = "python" if workflow.deployment_settings.deployment_method else sys.executable
ENVIRONMENT = "../envs/cpu.yaml"
ON_GPU = RUN.loaded.compiled.study.learning.device == "cuda"
LEARNING_ENVIRONMENT = "../envs/gpu.yaml" if ON_GPU else ENVIRONMENT
STORE = str(RUN.store)
SOLVE = RUN.loaded.compiled.model.resources()
CORES = workflow.resource_settings.cores
THREADS = min(CORES or 4, 8)
# How many solves can run at once: that sizes the jobs, and never changes a result.
SLOTS = max(workflow.resource_settings.nodes or 1, (CORES or 1) // SOLVE["threads"])
if "seats" in SOLVE:
    SLOTS = min(SLOTS, SOLVE["seats"] // SOLVE["licences"])
    if "licences" not in workflow.global_resources:
        workflow.register_resource("licences", SOLVE["seats"])
STUDY = "work/{key}/study.json"

GPU = {"gpu": 1} if ON_GPU else {}
# A function, so that braces in the store's path are not taken for wildcards.
STEP_PARAMS = {"python": PYTHON, "plan": lambda _: [str(SLOTS), STORE]}
STEP = (
    "exec {params.python:q} -m disklife.pipeline step {input.study:q} {output.plan:q}"
    " {input.plan:q} {threads} {params.plan:q} > {log:q} 2>&1"
)


def round_files(step):
    return dag.round_files(f"work/{{key}}/rounds/{{round}}-{step}")


def previous_round(wildcards):
    *_, last = islice(dag.chain(checkpoints, wildcards.key), int(wildcards.round))
    return last | {"study": STUDY.format(key=wildcards.key)}


def last_round(wildcards):
    *_, last = dag.chain(checkpoints, RUN.key)
    return last


def all_rounds(wildcards):
    """List every round's files: with only the last one, a missing result would pass."""
    return flatten([list(files.values()) for files in dag.chain(checkpoints, RUN.key)])


def say_how_it_ended():
    if "study_file" not in config and RUN.is_finished():
        print(outcome.closing_summary(RUN.out))


def say_what_went_wrong():
    if "study_file" not in config:
        print(f"error: {outcome.failure(RUN)}", file=sys.stderr)
