"""The client that a rule's command runs, with and without warm workers behind it."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from setpack.experiment.execution import client
from setpack.support.processes import _quotas
from tests.waiting import wait_until

OWNER = f"""
import os
from setpack.experiment.execution.workers import start_workers
start_workers()
print(os.environ["{client.ADDRESS_VARIABLE}"], flush=True)
input()
"""
SCRIPT = """
import sys
if __name__ == "__main__":
    print(open(sys.argv[1]).read())
    sys.exit(int(sys.argv[2]))
"""


@pytest.fixture
def owner(tmp_path, monkeypatch):
    with subprocess.Popen([sys.executable, "-c", OWNER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        monkeypatch.chdir(tmp_path)
        Path("my script.py").write_text(SCRIPT)
        monkeypatch.setenv(client.ADDRESS_VARIABLE, process.stdout.readline().decode().strip())
        yield psutil.Process(process.pid)
        process.communicate(b"\n")
    assert not Path(os.environ[client.ADDRESS_VARIABLE]).parent.exists()


def start(script, *arguments):
    arguments = (Path(script).absolute(), *arguments)
    return subprocess.Popen([sys.executable, "-I", "-S", client.__file__, *arguments], stdout=-1, stderr=-2, text=True)


def call(*arguments):
    with start(*arguments) as job:
        return job.stdout.read(), job.wait()


def test_a_job_gets_its_folder_streams_and_status_even_when_the_workers_have_died(owner):
    Path("words").write_text("read here")
    for dying in ("nobody", "the worker", "the server", None):
        assert [call("my script.py", "words", status) for status in "02"] == [("read here\n", 0), ("read here\n", 2)]
        printed, status = call("my script.py", "absent")
        assert status == 1 and "FileNotFoundError" in printed
        if dying in ("the worker", "the server"):
            (server,) = owner.children()
            for process in server.children() if dying == "the worker" else [server]:
                process.kill()


def test_a_job_ends_when_its_client_is_killed(owner):
    os.mkfifo("endless.json")
    with start("my script.py", "endless.json") as job, Path("endless.json").open("w"):
        assert len(owner.children(recursive=True)) == 3  # the server, the worker and the job
        job.kill()
        wait_until(lambda: len(owner.children(recursive=True)) == 2)


def test_a_container_s_quota_limits_the_processors(tmp_path):
    (tmp_path / "user/job").mkdir(parents=True)
    for name, text in {
        "own": "0::/user/job\n",
        "user/job/cpu.max": "max 100000",
        "user/cpu.max": "250000 100000",
    }.items():
        (tmp_path / name).write_text(text)
    assert list(_quotas(tmp_path, tmp_path / "own")) == [2]
