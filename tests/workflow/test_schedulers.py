"""The submit lines of `profiles/cluster`, run as Snakemake runs them, against stand-ins that follow the manuals."""

import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
import yaml

from tests.workflow.project import REPOSITORY

STAND_IN = """#!{python}
import argparse, os, sys
parser = argparse.ArgumentParser(allow_abbrev=False)
known = {{"PBS": "V0 j1 o1 l1", "SGE": "terse0 V0 cwd0 S1 j1 o1 pe2 l1", "LSF": "o1 n1 R1 M1 W1"}}
for flag in known[os.environ["SYSTEM"]].split():  # each with the number of its values
    parser.add_argument("-" + flag[:-1], **({{"nargs": int(flag[-1])}} if flag[-1] != "0" else {{"action": "count"}}))
parser.add_argument("script", type=open)
assert os.path.isdir(os.path.dirname(parser.parse_args().o[0]))
open("asked", "w").write(" ".join(sys.argv[1:]))
status, out, err = os.environ["ANSWER"].split("|")
print(out, end="")
print(err, file=sys.stderr)
sys.exit(int(status))
"""

ACCEPTED = {
    "PBS": ("0|4711.pbs01.example\n|", "4711.pbs01.example", "select=1:ncpus=3:mem=1000mb -l walltime=300"),
    "SGE": ("0|4711\n|", "4711", "-pe smp 3 -l h_vmem=334M,h_rt=300"),
    "LSF": (
        "0|Job <52097985> is submitted to queue <normal.4h>.\n|",
        "52097985",
        "-n 3 -R span[hosts=1] -M 1000MB -W 5",
    ),
}
REFUSED = {
    "PBS": "188||qsub: Job violates queue and/or server resource limits",
    "SGE": '1||Unable to run job: job rejected: the requested parallel environment "smp" does not exist.',
    "LSF": "255||normal.4h: No such queue. Job not submitted.",
}


def commands_of(system):
    """The profile's keys for this system, with their comment marks taken off."""
    text = (REPOSITORY / "profiles/cluster/config.yaml").read_text()
    block = re.search(rf"^# {system}\b.*\n((?:.+\n)+)", text, re.MULTILINE)[1]
    return yaml.safe_load(re.sub(r"^# ", "", block, flags=re.MULTILINE))


@pytest.fixture
def submit(tmp_path):
    for name in ("qsub", "bsub", "job script.sh"):
        (tmp_path / name).write_text(STAND_IN.format(python=sys.executable))
        (tmp_path / name).chmod(0o755)

    def submitted(system, answer):
        line = commands_of(system)["cluster-generic-submit-cmd"]
        line = line.format(threads=3, resources=SimpleNamespace(mem_mb=1000, runtime=5))
        env = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "SYSTEM": system, "ANSWER": answer}
        env["SETPACK_PYTHON"] = sys.executable
        return subprocess.run(
            f'{line} "job script.sh"', shell=True, cwd=tmp_path, env=env, capture_output=True, text=True
        )

    return submitted


@pytest.mark.parametrize("system", ACCEPTED)
def test_the_line_asks_for_the_resources_and_prints_the_id_that_cancels_the_job(submit, system, tmp_path):
    answer, job, asked = ACCEPTED[system]
    done = submit(system, answer)
    assert (done.returncode, done.stdout.split("\n")[0]) == (0, job), done.stderr
    assert asked in (tmp_path / "asked").read_text()
    assert commands_of(system)["cluster-generic-cancel-cmd"] == ("bkill" if system == "LSF" else "qdel")


@pytest.mark.parametrize("system", REFUSED)
def test_a_refused_job_fails_the_line_with_the_scheduler_s_words(submit, system):
    done = submit(system, REFUSED[system])
    assert done.returncode != 0
    assert REFUSED[system].rpartition("|")[2] in done.stderr


def test_lsf_s_id_is_found_among_a_site_s_notices_and_its_absence_is_a_failure(submit):
    notice = "0|Memory is set to 1000 MB for 3 cores.\n"
    assert submit("LSF", notice + "Job <77> is submitted to default queue <q2>.\n|").stdout == "77\n"
    assert submit("LSF", notice + "|").returncode != 0
