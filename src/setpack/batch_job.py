"""Telling Snakemake when a batch system has killed a job, which its cluster-generic executor would wait for for ever.

    python -m setpack.batch_job submit SUBMIT_COMMAND... JOB_SCRIPT
    python -m setpack.batch_job status [--queued COMMAND] [--silence SECONDS] JOB_ID

A job that is submitted here writes a heartbeat beside its script, and then its exit status. So no scheduler's own
account of a job has to be parsed, and a node that fails is noticed too. It runs often, and imports little.
"""

import argparse
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path

JOBS = Path(".snakemake/setpack/batch")
BEAT_SECONDS, SAVING_SECONDS, SILENCE_SECONDS = 2.0, 15.0, 60.0
_WARNINGS = (signal.SIGTERM, signal.SIGINT, signal.SIGXCPU, signal.SIGUSR1, signal.SIGUSR2)


def submit(command: list[str]) -> int:
    """The script keeps its leading comments, which may be directives to the scheduler."""
    script = Path(command[-1]).absolute()
    work, heartbeat = (script.with_name(f"{script.name}.{time.time_ns()}.{kind}") for kind in ("work", "heartbeat"))
    text = script.read_text()
    work.write_text(text)
    work.chmod(0o700)
    call = shlex.join([sys.executable, "-P", "-m", "setpack.batch_job", "run", str(heartbeat), str(work)])
    script.write_text("\n".join([*takewhile(lambda line: line.startswith("#"), text.splitlines()), f"exec {call}\n"]))
    submitted = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if submitted.returncode == 0:
        JOBS.mkdir(parents=True, exist_ok=True)
        _note(submitted.stdout.partition("\n")[0].strip(), str(heartbeat), "")
    print(submitted.stdout, end="")
    return submitted.returncode


def run(heartbeat: Path, work: Path) -> int:
    """On the node. Some schedulers warn only this process, so it passes their warning on as SIGTERM."""
    from setpack.support.processes import adopt_orphans, end_descendants, signal_descendants

    for number in _WARNINGS:
        signal.signal(number, lambda *_: signal_descendants(os.getpid(), signal.SIGTERM))
    adopt_orphans()
    job = subprocess.Popen([work])
    for beat in count():
        _write(heartbeat, f"beat {beat}")
        with suppress(subprocess.TimeoutExpired):
            job.wait(BEAT_SECONDS)
            break
    end_descendants(os.getpid(), SAVING_SECONDS)  # a signal ends the job's shell before the pieces have saved
    _write(heartbeat, "success" if job.returncode == 0 else "failed")
    return job.returncode


def status(job_id: str, queued: str | None, silence: float) -> str:
    """Silence is timed on this host's clock alone. `queued` is a command that succeeds while the job is listed."""
    try:
        heartbeat, last_beat = _note_of(job_id).read_text().split("\n")
        beat = _read(Path(heartbeat))
    except (OSError, ValueError):  # it was submitted by a run that has ended
        return "failed"
    if beat in ("success", "failed"):
        return beat
    if beat != last_beat or (not beat and _is_listed(job_id, queued)):
        _note(job_id, heartbeat, beat)
    return "failed" if time.time() - _note_of(job_id).stat().st_mtime > silence else "running"


def _is_listed(job_id: str, queued: str | None) -> bool:
    """A job that cannot be asked about is given the benefit of the doubt."""
    with suppress(OSError):
        return not queued or subprocess.run([*shlex.split(queued), job_id], capture_output=True).returncode == 0
    return True


def _note_of(job_id: str) -> Path:
    return JOBS / job_id.replace("/", "_")


def _note(job_id: str, heartbeat: str, beat: str) -> None:
    _write(_note_of(job_id), f"{heartbeat}\n{beat}")


def _read(heartbeat: Path) -> str:
    """Empty until the job starts. Its folder goes when the run that submitted it ends."""
    return heartbeat.read_text() if heartbeat.exists() or not heartbeat.parent.exists() else ""


def _write(path: Path, text: str) -> None:
    with suppress(OSError):  # a file server that is away for a moment must not end the job
        (scratch := path.with_name(f".{path.name}")).write_text(text)
        scratch.replace(path)


def main(action: str, *arguments: str) -> int:
    if action == "submit":
        return submit(list(arguments))
    if action == "run":
        return run(Path(arguments[0]), Path(arguments[1]))
    parser = argparse.ArgumentParser("status")
    parser.add_argument("--queued")
    parser.add_argument("--silence", type=float, default=SILENCE_SECONDS)
    parser.add_argument("job_id")
    print(status(**vars(parser.parse_args(arguments))))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
