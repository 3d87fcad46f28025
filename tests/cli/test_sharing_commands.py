"""`tag`, `push` and `pull`, and histories that are merged by git."""

import itertools
import json
import os
import shutil
import signal
import socketserver
import subprocess
import sys
import threading
from pathlib import Path

import fsspec.config
import pytest

from setpack.experiment.history.ledger import History
from setpack.experiment.history.objects import id_of
from setpack.experiment.history.remote import Remote
from setpack.experiment.history.sharing import pull, push
from tests.experiment.small_runs import damage, record, row, run_of


def recorded(project, *objectives):
    Path(project).mkdir(exist_ok=True)
    Path(project, "bids").write_bytes(b"shared\r\ninput\n")
    return [record(Path(project), run_of(row(objective=objective), files=["bids"])) for objective in objectives]


def numbered(project):
    history = History(project)
    assert all(history.files_of(entry, mend=False) for entry in history.entries())
    return {entry.number: entry.id for entry in history.entries()}


def test_a_tag_stands_wherever_a_number_does_and_moves_only_by_force(cli):
    first, second = recorded(".", 1, 2)
    assert cli("tag", "1", "versão 1").status == 0
    assert json.loads(cli("diff", "versão 1", "2", "--json").out)["old"] == first
    assert cli("restore", "versão 1", "back").status == 0
    assert "versão 1" in cli("runs").out
    assert "--force moves it" in cli("tag", "last", "versão 1").err
    for run, expected in (("2", second), ("1", first)):
        assert cli("tag", run, "versão 1", "--force").status == 0
        assert History(".").find("versão 1").id == expected
    assert cli("tag", "1", "versão 1", "--delete").status == 0
    assert [cli("diff", "versão 1").status, *(cli("tag", "1", bad).status for bad in ("2", "last", "", "a\n"))] == [
        2
    ] * 5


def test_push_and_pull_move_only_what_is_missing_and_each_side_keeps_its_numbers(cli):
    ours, theirs = recorded("ana", 1, 2), recorded("rui", 3)
    cli("tag", "2", "paper", "-d", "ana")
    assert "Pushed 2 runs, 1 tag and 5 files" in cli("push", "shared folder", "-d", "ana").out
    assert "Pushed 1 run, 0 tags and 2 files" in cli("push", "shared folder", "-d", "rui").out
    assert "Pulled 2 runs, 1 tag and 4 files" in cli("pull", "shared folder", "-d", "rui").out
    assert "Pulled 1 run, 0 tags and 2 files" in cli("pull", "rui", "-d", "ana").out
    assert all("nothing" in cli(verb, "shared folder", "-d", "ana").out for verb in ("push", "pull"))
    assert numbered("ana") == dict(enumerate(ours + theirs, 1))
    assert numbered("rui") == dict(enumerate(theirs + ours, 1))
    assert History("rui").find("paper").id == ours[1]
    assert [entry.made_here for entry in History("rui").entries()] == [True, False, False]
    (later,) = recorded("rui", 4)
    assert numbered("rui")[4] == later


def test_a_tag_that_two_people_gave_is_refused_until_one_settles_it(cli):
    for project, objective in (("ana", 1), ("rui", 2)):
        recorded(project, objective)
        cli("tag", "1", "best", "-d", project)
    assert "is on 2 runs" in cli("pull", "rui", "-d", "ana").err
    assert "could be any of" in cli("diff", "best", "-d", "ana").err
    cli("tag", "2", "best", "--force", "-d", "ana")
    cli("push", "rui", "-d", "ana")
    assert History("rui").find("best").id == numbered("rui")[1]


def test_histories_merge_by_git_with_no_conflict_even_where_git_converts_line_ends(cli):
    def git(folder, *arguments):
        settings = ("user.name=test", "user.email=test@localhost", "commit.gpgsign=false", "core.autocrlf=true")
        subprocess.run(["git", *(word for one in settings for word in ("-c", one)), *arguments], cwd=folder, check=True)

    def commit(folder):
        git(folder, "add", "data")
        git(folder, "commit", "-qm", "Runs")

    (common,) = recorded("ana", 1)
    git("ana", "init", "-q")
    commit("ana")
    git(".", "clone", "-q", "ana", "rui")
    ours, theirs = recorded("ana", 2, 3), recorded("rui", 4)
    for folder in ("ana", "rui"):
        cli("tag", "last", folder, "-d", folder)
        commit(folder)
    git("ana", "pull", "-q", "--no-rebase", "--no-edit", "../rui", "HEAD")
    git("rui", "pull", "-q", "--no-rebase", "../ana", "HEAD")
    assert numbered("ana") == dict(enumerate([common, *ours, *theirs], 1))
    assert numbered("rui") == dict(enumerate([common, *theirs, *ours], 1))
    assert History("rui").find("ana").id == ours[1]


def test_a_damaged_remote_file_keeps_back_its_run_alone_and_either_side_mends_the_other(cli):
    ids = recorded("ana", 1, 2)
    cli("push", "remote", "-d", "ana")
    digest = History("ana").read(History("ana").find("1")).reports["results.csv"]
    Path("remote/objects", digest[:2], digest[2:]).write_text("7\n")
    status, _, err = cli("pull", "remote")
    assert (status, "results.csv is missing or damaged" in err, list(numbered(".").values())) == (2, True, ids[1:])
    assert "1 file" in cli("push", "remote", "--check", "-d", "ana").out
    assert cli("pull", "remote").status == 0
    damage(History(".").objects.path(digest))
    damage(History(".").find(ids[1]).path)
    assert cli("pull", "remote").status == 0
    assert set(numbered(".").values()) == set(ids)


@pytest.mark.parametrize(
    "change",
    [
        {"inputs": {"../../escaped": "{hash}", "{outside}/escaped": "{hash}"}},
        {"project": "../../..", "inputs": {"../escaped": "{hash}"}},
        {"inputs": {".git/config": "{hash}"}},
        {"inputs": {"a": "{hash}", "a/b": "{hash}"}},
        {"inputs": {"a": "../../../../escaped"}},
        {"reports": {"run.json": "{hash}", "results.csv": "{hash}"}},
        {"executables": ["absent"], "summary": []},
        {"recorded_at": "yesterday"},
        {"format_version": "1"},
    ],
)
def test_a_pulled_record_is_data_and_writes_nothing_outside(cli, tmp_path, change):
    recorded("ana", 1)
    cli("push", "remote", "-d", "ana")
    (path,) = Path("remote/runs").iterdir()
    fields = json.loads(path.read_text())
    text = json.dumps(fields | change).replace("{hash}", fields["inputs"]["bids"]).replace("{outside}", str(tmp_path))
    path.unlink()
    path.with_name(f"000001-{id_of(text.encode())}.json").write_text(text)
    Path("remote/runs/hook.py").touch()
    project = Path("deep/down/project")
    project.mkdir(parents=True)
    before = set(Path().rglob("*"))
    for command in (["pull", "remote"], ["runs", "--check"], ["diff", "1", "1"], ["restore", "1", project / "back"]):
        assert cli(*command, "-d", project).status in (0, 2)
    written = set(Path().rglob("*")) - before
    assert all(path.is_relative_to(project) and path.name not in (".git", "hook.py") for path in written)


def killed_at(step, transfer):
    """Whether a child was killed just before its `step`-th opening, renaming or other touch of a file."""
    if (child := os.fork()) == 0:
        steps = itertools.count()

        def kill_at_step(event, arguments):
            writes = event in ("os.rename", "shutil.move") or (event == "open" and ".partial" in str(arguments[0]))
            if writes and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        try:
            sys.addaudithook(kill_at_step)
            transfer()
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("direction", ["push", "pull"])
def test_a_kill_at_any_step_leaves_only_whole_runs_and_a_repeat_finishes(cli, direction):
    ids = recorded("ana", 1, 2)

    def transfer():
        target, source = "rui/data/history", "ana"
        return push(History(source), Remote(target)) if direction == "push" else pull(History("rui"), Remote(source))

    for step in itertools.count():
        shutil.rmtree("rui", ignore_errors=True)
        killed = killed_at(step, transfer)
        assert set(numbered("rui").values()) <= set(ids)
        assert transfer().problems == []
        assert list(numbered("rui").values()) == ids
        if not killed:
            break
    assert step >= 14


@pytest.mark.parametrize(
    ("address", "message"), [("nowhere", "no history there"), ("s4://bucket", "cannot be reached")]
)
def test_a_wrong_address_is_refused_by_name(cli, address, message):
    status, _, err = cli("pull", address)
    assert (status, address in err, message in err) == (2, True, True)


def test_push_and_pull_through_s3_on_loopback(cli, monkeypatch):
    s3fs, moto = pytest.importorskip("s3fs"), pytest.importorskip("moto.server")
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    made_up = {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_DEFAULT_REGION": "us-east-1"}
    alone = {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }
    for name, value in (made_up | alone | {"no_proxy": "127.0.0.1"}).items():
        monkeypatch.setenv(name, value)
    server = moto.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        monkeypatch.setitem(fsspec.config.conf, "s3", {"endpoint_url": endpoint, "skip_instance_cache": True})
        monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
        s3fs.S3FileSystem(endpoint_url=endpoint).mkdir("lab")
        ids = recorded("ana", 1, 2)
        cli("tag", "1", "first", "-d", "ana")
        assert "Pushed 2 runs, 1 tag and 5 files" in cli("push", "s3://lab/runs/study", "-d", "ana").out
        assert "nothing" in cli("push", "s3://lab/runs/study", "--check", "-d", "ana").out
        assert cli("pull", "s3://lab/runs/study").status == 0
        assert (list(numbered(".").values()), History(".").find("first").id) == (ids, ids[0])
        status, _, err = cli("push", "s3://absent", "-d", "ana")
        assert (status, "s3://absent: " in err) == (1, True)
    finally:
        server.stop()


@pytest.fixture
def ftp_port():
    """Of a server on loopback that refuses every password, and quotes it."""

    class Refusing(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                self.wfile.write(b"331 go on\r\n" if line.startswith(b"USER") else b"530 refused: " + line)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Refusing) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_address[1]
        server.shutdown()


@pytest.mark.parametrize("verb", ["push", "pull"])
@pytest.mark.parametrize(
    "address",
    [
        "ftp://me:S3cr3t@127.0.0.1:{port}/study",
        "ftp://me:S3cr3t%21@127.0.0.1:{port}/study",
        "simplecache::ftp://me:S3cr3t@127.0.0.1:{port}/study",
        "nowhere://me:S3cr3t/a@b@127.0.0.1/study",
        "memory://me:S3cr3t@127.0.0.1/empty?token=S3cr3t",
    ],
)
def test_no_message_holds_a_password(cli, ftp_port, verb, address):
    record(Path(), run_of(row()))
    outcome = cli(verb, address.format(port=ftp_port))
    assert "s3cr3t" not in (outcome.out + outcome.err).lower()
    assert outcome.status == 0 or "://me:***@" in outcome.err
    assert outcome.status != 0 or address.startswith("memory")
    assert not any(b"S3cr3t" in path.read_bytes() for path in Path().rglob("*") if path.is_file())
