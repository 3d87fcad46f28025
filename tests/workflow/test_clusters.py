import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

from tests.waiting import wait_until
from tests.workflow.project import HARD, HARD_OPTIMUM, OPTIMA, OWN_AUCTION, REPOSITORY, environment

SCRIPT = REPOSITORY / "scripts/one_node_slurm.sh"
SLURM_CONF = Path("/etc/slurm/slurm.conf")
# The optima that a local run gives, which test_reruns.py holds it to.
EXPECTED = {(name, "branch-and-cut"): OPTIMA[name] for name in OPTIMA}

# Stands in for PBS: notes what was asked for, spoils the config as an impatient user might, and runs the job.
QSUB = """#!/bin/bash
echo "$*" >> submitted.txt
echo "time_limt: 1" >> config.yaml
setsid bash "${@: -1}" > "logs/job-$$.log" 2>&1 &
echo $!
"""
STATUS = '"$SETPACK_PYTHON" -m setpack.batch_job status --silence 5'
# The first of its jobs waits to be killed.
SLOW_AT_FIRST = {"command": ["sh", "-c", "mkdir $FIRST && sleep 600; echo 2", "{instance}"], "time_limit": 600}


@pytest.fixture
def project(project):
    project.write("own.txt", OWN_AUCTION)
    return project.configure(instances=["energy", "own.txt"], methods=["branch-and-cut"])


def slurm_daemons():
    return {p.pid for p in psutil.process_iter(["name"]) if p.info["name"] in ("slurmctld", "slurmd", "munged")}


@pytest.fixture
def on_pbs(project, monkeypatch):
    """The flags of a run on the stand-in."""
    project.write("bin/qsub", QSUB)
    (project.folder / "bin/qsub").chmod(0o755)
    monkeypatch.setenv("PATH", f"{project.folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
    return "--profile", str(project.code / "profiles/cluster"), "--seconds-between-status-checks", "1", "--cores", "2"


def signal_job(project, words, number):
    """As a scheduler does: to every process of the job whose Snakemake has these words on its command line."""
    for note in project.folder.glob(".snakemake/setpack/batch/[0-9]*"):
        with suppress(psutil.Error):
            processes = [psutil.Process(int(note.name)), *psutil.Process(int(note.name)).children(recursive=True)]
            if any(words in " ".join(process.cmdline()) for process in processes):
                for process in processes:
                    with suppress(psutil.NoSuchProcess):
                        process.send_signal(number)
                return True
    return False


@pytest.mark.slow
def test_a_job_that_is_killed_at_its_wall_limit_is_submitted_again_with_more_time(project, on_pbs, monkeypatch):
    monkeypatch.setenv("FIRST", str(first := project.folder.with_name("first")))
    project.configure(instances=["own.txt"], methods={"mine": SLOW_AT_FIRST})
    process = project.start(*on_pbs, "--cluster-generic-status-cmd", STATUS, stdout=subprocess.PIPE)
    wait_until(first.exists, seconds=120)
    assert signal_job(project, "solve_instance", signal.SIGKILL)
    project.finish(process)
    assert [row["objective"] for row in project.rows()] == ["7.0"]
    submitted = (project.folder / "submitted.txt").read_text()
    *_, once, twice = sorted(map(int, re.findall(r"walltime=(\d+)", submitted)))
    assert twice == 2 * once


@pytest.mark.slow
def test_a_piece_saves_its_state_on_sigterm_and_a_run_in_which_it_fails_for_good_is_reported(project, on_pbs):
    endless = {"generate": {"items": 150, "bids": 700, "density": 0.04, "seeds": 1}}
    project.configure(instances=[endless], methods={"bitset": {"pieces": 1, "time_limit": 15}})
    process = project.start(*on_pbs, "--retries", "0", stdout=subprocess.PIPE)
    states = partial(project.folder.glob, "data/processed/store/*/search-*/*/seed-0/piece-1-1.json")
    wait_until(lambda: any(states()), seconds=300)
    saved_before = next(states()).read_bytes()
    assert signal_job(project, "piece=1-1", signal.SIGTERM)
    console = project.finish(process, status=1)
    assert "stopped by a signal; the state is saved" in console
    assert next(states()).read_bytes() != saved_before
    (row,) = project.run_data()["runs"]
    assert row["status"] == "feasible" and row["objective"] < row["bound"] and row["nodes"] > 0
    assert row["details"]["failed_jobs"] == ["piece-1-1: its job did not finish"]


def test_the_generic_profile_groups_short_jobs_and_gives_the_same_optima(project, on_pbs):
    project.run(*on_pbs)
    assert project.optima() == EXPECTED
    submitted = (project.folder / "submitted.txt").read_text().splitlines()
    assert len(submitted) == 2  # graphs, cliques and compiling; then both solves
    assert all(":mem=" in line and "walltime=" in line for line in submitted)


def slurm_job_of(piece):
    """Snakemake names the rule and the wildcards in a job's comment."""
    listed = subprocess.run(["squeue", "--noheader", "--format", "%i %k"], capture_output=True, text=True).stdout
    return next(line.split()[0] for line in listed.splitlines() if "solve_piece" in line and line.endswith(piece))


def test_a_real_slurm_gives_the_same_optima_survives_a_cancelled_piece_and_is_stopped(project):
    if os.geteuid() != 0 or not shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin"):
        pytest.skip("needs root and Slurm: apt-get install slurmctld slurmd slurm-client munge")
    if SLURM_CONF.exists() or "SLURM_CONF" in os.environ:
        pytest.skip("this machine has a Slurm configuration of its own")
    methods = {"branch-and-cut": {"time_limit": 2}, "bitset": {"pieces": 2, "time_limit": 120}}
    project.configure(instances=["energy", HARD], methods=methods)
    before = slurm_daemons()
    env = environment(PYTHON=sys.executable, PYTHONPATH=str(project.code / "src"))
    printing = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([SCRIPT, project.folder], env=env, **printing) as script:
        saved = partial(project.folder.glob, "data/processed/store/*/search-*/*/seed-0/piece-1-1.json")
        wait_until(lambda: script.poll() is not None or any(saved()), seconds=600)
        if script.poll() is None:
            subprocess.run(["scancel", slurm_job_of("1-1")], check=True)
        printed = script.stdout.read()
    # Snakemake's wrapper of a cancelled job may hang, and a Slurm without control groups loses track of it.
    for process in psutil.process_iter(["cmdline"]):
        if str(project.code / "Snakefile") in (process.info["cmdline"] or ()):
            with suppress(psutil.NoSuchProcess):
                process.kill()
    assert script.returncode == 0, printed
    assert sorted(project.optima().values()) == [OPTIMA["energy"], OPTIMA["energy"], HARD_OPTIMUM]
    # Preparing, the short solves, two cuts and two pieces.
    assert (printed.count(" COMPLETED "), printed.count(" CANCELLED ")) == (6, 1), printed
    assert not SLURM_CONF.exists()
    assert slurm_daemons() == before


def test_the_script_leaves_an_existing_slurm_configuration_alone(tmp_path):
    conf = tmp_path / "slurm.conf"
    conf.write_text("ClusterName=theirs\n")
    done = subprocess.run([SCRIPT], env=environment(SLURM_CONF=str(conf)), capture_output=True, text=True)
    assert done.returncode == 2
    assert "existing Slurm configuration is left alone" in done.stderr
    assert conf.read_text() == "ClusterName=theirs\n"
