"""What a solve is seen to depend on. The listed edits go through the whole workflow in workflow/test_never_stale.py."""

import compileall
import os
import py_compile
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from setpack import read
from setpack.examples import toy2
from setpack.experiment.observation import dependencies
from setpack.experiment.observation.accesses import read_log
from setpack.experiment.observation.dependencies import versions_in
from setpack.experiment.observation.distributions import RUN_VARIABLE, distribution_of
from setpack.experiment.observation.observer import SWITCH, observing
from setpack.experiment.observation.subreaper import LOG
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.stages.solve import solve_within_limits
from setpack.formats.registry import write
from tests.experiment.by_hand import method_of
from tests.experiment.own_solvers import Solver, function, script
from tests.workflow.project import REPOSITORY

pytestmark = pytest.mark.usefixtures("observable")


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    (tmp_path / "a, b: c").mkdir()
    monkeypatch.chdir(tmp_path / "a, b: c")


def put(name, text=""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def solved(solver):
    solver.solve(toy2(), "mine", written="logs/written")
    assert solver.changes() == []
    return solver


@pytest.mark.parametrize(
    ("text", "edit", "cause"),
    [
        ("[ -e tuned.txt ]", "touch tuned.txt", "tuned.txt is new"),
        ("cat deep/a.txt", "rm deep/a.txt", "deep/a.txt is gone"),
        ("cd deep; cat ../deep/./a.txt", "echo 2 > deep/a.txt", "deep/a.txt changed"),
        ('cat "$PWD/deep/a.txt"', "echo 2 > deep/a.txt", "deep/a.txt changed"),
        ("mv deep/a.txt b; cat b", "echo 2 > deep/a.txt", "deep/a.txt changed"),
        ("ln -s deep/a.txt b; cat b", "echo 2 > deep/a.txt", "deep/a.txt changed"),
        ("echo >> deep/a.txt; cat deep/a.txt", "echo 2 > deep/a.txt", "deep/a.txt changed"),
        ("(setsid cat deep/a.txt &) | cat", "echo 2 > deep/a.txt", "deep/a.txt changed"),
        ("find . -name '*.ini'", "touch deep/b.ini", "deep/b.ini is new"),
        ("echo link/*", "touch ../other/b.txt", "link/b.txt is new"),
        ("echo link/*", "ln -sfn deep link", "link/a.txt is new"),
        ("cat ../other/c.txt", "echo 2 > ../other/c.txt", "/other/c.txt changed"),
        ("./launcher", "echo >> ../other/interpreter", "/other/interpreter changed"),
    ],
)
def test_every_way_to_a_file_is_seen(text, edit, cause):
    put("deep/a.txt", "1")
    put("../other/c.txt", "1")
    Path("link").symlink_to("../other")
    put("../other/interpreter", "#!/bin/true\n")
    put("launcher", f"#!{Path('../other/interpreter').resolve()}\n")
    for program in ("launcher", "../other/interpreter"):
        Path(program).chmod(0o755)
    solver = solved(script(f"({text}) >&2; echo 1"))
    subprocess.run(edit, shell=True, check=True)
    assert any(change.endswith(cause) for change in solver.changes()), solver.changes()


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_static_binary_is_seen_too():
    put("a.c", '#include <stdio.h>\nint main() { printf("%c\\n", fgetc(fopen("choice", "r"))); }')
    put("choice", "1")
    if subprocess.run(["cc", "-static", "a.c"]).returncode:
        pytest.skip("needs the static C library")
    assert solved(Solver(command=["./a.out", "{instance}"])).files_read() == ["a.out", "choice"]


IMPORTER = """
    import importlib, json
    def solve(instance):
        importlib.import_module("tools.plug" + "in")
        try:
            import faster
        except ImportError:
            return [0]
    if __name__ == "__main__":
        print(solve(None)[0] + 1)
"""


@pytest.mark.parametrize("as_command", [False, True])
def test_python_depends_on_what_it_imports_and_looks_for_and_on_no_other_name_in_those_folders(as_command):
    put("tools/plugin.py")
    py_compile.compile("tools/plugin.py")
    solver = function(IMPORTER)
    solver = solved(Solver(command=[sys.executable, "mine.py", "{instance}"]) if as_command else solver)
    assert solver.files_read() == ["mine.py", "tools/plugin.py"]
    for name in ("another_solver.py", "tools/unused.py", "notes.txt", "faster.txt"):
        put(name)
    assert solver.changes() == []
    put("faster.py")
    assert solver.changes() == ["faster.py is new"]


def test_a_glob_in_a_folder_that_python_imports_from_is_still_seen():
    put("helper.py")
    solver = solved(
        function("import helper, pathlib\ndef solve(instance): return list(pathlib.Path.cwd().glob('*.ini'))")
    )
    for ignored in (".mine.py.swp", "mine.py~", "reports/report.html"):
        put(ignored)
    assert solver.changes() == []
    put("a.ini")
    assert solver.changes() == ["a.ini is new"]


def test_an_installed_file_that_is_edited_by_hand_changes_its_package(tmp_path):
    site = tmp_path / "site-packages"
    put(site / "tuning/__init__.py", "DEPTH = 1")
    put(site / "tuning/unused.py")
    put(site / "the_tuner-1.0.dist-info/RECORD", "tuning/__init__.py,sha256=x,9\ntuning/unused.py,sha256=y,0\n")
    solver = solved(function("import tuning\ndef solve(instance): return []", env={"PYTHONPATH": str(site)}))
    assert not any("tuning/" in name for name in solver.observed.dependencies)
    put(site / "tuning/__init__.py", "DEPTH = 2")
    os.utime(site / "tuning/__init__.py", (time.time() + 1,) * 2)
    assert solver.changes() == ["the package the_tuner changed"]


def test_only_the_variables_that_a_solver_mentions_count_and_their_values_are_not_kept(monkeypatch):
    monkeypatch.setenv("MY_TOKEN", "hunter2")
    solver = solved(script('echo "$MY_DEPTH $MY_TOKEN $TMPDIR $LEVEL" >&2; echo 1', env={"LEVEL": "$BASE/1"}))
    assert "hunter2" not in str(solver.observed.dependencies)
    for name in ("TMPDIR", "MY", "UNMENTIONED"):
        monkeypatch.setenv(name, "/tmp")
    assert solver.changes() == []
    for name in ("MY_DEPTH", "BASE"):
        monkeypatch.setenv(name, "3")
    assert sorted(solver.changes()) == [f"the environment variable {name} changed" for name in ("BASE", "MY_DEPTH")]


COUNTER = "n=$(cat count || echo 0); echo $((n + 1)) > count; mkdir -p out; echo x > out/log; rm -f victim; cat count"


def test_a_solver_s_writes_reach_neither_the_project_nor_its_next_solve():
    put("victim", "kept")
    solver = script(COUNTER)
    assert [solver.solve(toy2(), "mine", written="logs/written").winners for _ in range(2)] == [[1], [1]]
    assert Path("victim").read_text() == "kept" and not Path("count").exists()
    assert Path("logs/written/out/log").read_text() == "x\n"
    assert solver.changes() == [] and not solver.observed.shared


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("setpriv"), reason="needs root, to give its powers up")
def test_it_needs_no_privilege():
    script(COUNTER)
    call = """if True:
        from tests.experiment.own_solvers import Solver
        from setpack.examples import toy2
        solver = Solver(command=["sh", "mine.sh", "{instance}"])
        winners = solver.solve(toy2(), "mine").winners
        print(winners, solver.observed.unseen, solver.observed.no_view, solver.files_read())"""
    powerless = ["setpriv", "--bounding-set", "-all,+setfcap", "--inh-caps", "-all", sys.executable, "-c", call]
    printed = subprocess.run(
        powerless, env=os.environ | {"PYTHONPATH": str(REPOSITORY)}, capture_output=True, text=True
    )
    assert printed.stdout == "[1] None None ['mine.sh']\n", printed.stderr
    assert not Path("count").exists()


def test_a_file_outside_that_is_read_and_written_is_named_as_shared_state(tmp_path):
    put(tmp_path / "memory", "1")
    solver = solved(script(f"cat {tmp_path}/memory; echo 2 > {tmp_path}/memory"))
    assert solver.observed.shared == [str(tmp_path / "memory")]


def test_without_a_view_a_file_that_is_read_and_written_is_never_up_to_date(monkeypatch):
    put("count", "1")
    solver = script(COUNTER)
    monkeypatch.setattr(os, "mkdir", making_the_work_folder_too(os.mkdir))
    solver.solve(toy2(), "mine")
    assert solver.observed.no_view and solver.observed.shared == ["count"]
    assert "count changed while it was in use" in solver.changes()


def making_the_work_folder_too(mkdir):
    """The subreaper then fails to make it, as it would fail to mount where views are forbidden."""

    def both(path, *arguments):
        mkdir(path, *arguments)
        if "setpack-" in Path(path).name:
            mkdir(Path(path, "work"))

    return both


def test_where_it_cannot_be_observed_a_solver_depends_on_the_whole_project_and_says_so(monkeypatch):
    monkeypatch.setenv(SWITCH, "0")
    put("unread/notes.txt")
    solver = solved(script("echo 1"))
    assert solver.observed.unseen and solver.files_read() == ["mine.sh", "unread/notes.txt"]
    put("unread/more.txt")
    assert solver.changes() == ["unread/more.txt is new"]


@pytest.mark.parametrize(
    "edit", ["echo 2 > weights.txt", "rm weights.txt", "echo 2 > weights.txt; echo 1 > weights.txt"]
)
def test_a_file_that_changes_after_it_was_read_refuses_the_result(edit, outside):
    put("weights.txt", "1\n")
    write(toy2(), "toy2.txt", "orlib")
    script("cat weights.txt; touch $OUTSIDE/read; until [ -e $OUTSIDE/edited ]; do sleep 0.01; done")
    editor = f"until [ -e $OUTSIDE/read ]; do sleep 0.01; done; sleep 0.02; {edit}; touch $OUTSIDE/edited"
    with subprocess.Popen(editor, shell=True):
        result = solve_within_limits(read("toy2.txt"), method_of({"command": ["sh", "mine.sh", "{instance}"]}), 0)
    assert result["error"] == "weights.txt changed while the solver was reading it"


def test_looking_up_a_version_depends_on_no_other_file_of_the_project():
    solver = solved(
        function("from importlib.metadata import version\nversion('numpy')\ndef solve(instance): return [0]")
    )
    put("notes.txt")
    assert solver.changes() == []
    put("numpy-9.dist-info/METADATA")
    assert solver.changes() == ["numpy-9.dist-info is new"]


def test_a_numba_cache_that_was_left_by_hand_hides_no_edit():
    kernel = "import numba, steps\n@numba.njit(cache=True)\ndef pick(): return steps.step()\n"
    solver = function(kernel + "def solve(instance): return [pick()]")
    put("steps.py", "import numba\n@numba.njit\ndef step(): return 0")
    subprocess.run([sys.executable, "-B", "-c", "import mine; mine.pick()"], check=True)
    put("steps.py", "import numba\n@numba.njit\ndef step(): return 1")
    assert solver.solve(toy2(), "mine", written="logs/written").winner_positions == (1,)
    put("notes.txt")
    assert solver.changes() == []


@pytest.mark.parametrize("record", [None, "", "other/a.py,sha256=x,0\n"])
@pytest.mark.parametrize("folder", ["../site-packages", "../my-packages"])
def test_each_imported_file_counts_where_no_distribution_lists_it(folder, record):
    put(f"{folder}/tuning/__init__.py", "from tuning import depth")
    put(f"{folder}/tuning/depth.py", "DEPTH = 1")
    put(f"{folder}/tuning-1.0.dist-info/{'METADATA' if record is None else 'RECORD'}", record or "")
    assert compileall.compile_dir(folder, quiet=1)  # so that Python opens no source
    environment = {"PYTHONPATH": str(Path(folder).resolve())}
    solver = solved(function("import tuning\ndef solve(instance): return []", env=environment))
    put(f"{folder}/tuning/depth.py", "DEPTH = 2")
    (change,) = solver.changes()
    assert change.endswith("tuning/depth.py changed")


def test_an_installed_package_is_heard_for_one_of_its_sources_and_not_for_each():
    function("def solve(instance): return []")
    with observing({}) as observer:
        (solver := OwnSolver(function="mine.py:solve")).solve(toy2(), "mine", observer)
        heard = {access.path for access in read_log(str(observer.scratch / LOG))}
        assert "numpy" in versions_in(solver.observed(observer).dependencies)
    assert [path.rpartition("/numpy/")[2] for path in heard if "/numpy/" in path and path.endswith(".py")] == [
        "__init__.py"
    ]


def test_only_what_a_solver_reads_is_read_for_its_checksum_and_only_after_the_solve(monkeypatch):
    put("read.bin")
    put("unread.bin")
    script("cat read.bin; echo 1")
    summed = []
    monkeypatch.setattr(dependencies, "checksum", summed.append)
    with observing({}) as observer:
        (solver := OwnSolver(command=["sh", "mine.sh", "{instance}"])).solve(toy2(), "mine", observer)
        assert summed == []
        solver.observed(observer)
    assert "read.bin" in summed and "unread.bin" not in summed


def test_a_build_s_products_are_what_it_made_and_never_a_file_that_it_added_to():
    for name in ("source.txt", "notes.txt", "old"):
        put(name, "1")
    build = "mkdir out; cp source.txt out/new; echo 2 > old; echo 2 >> notes.txt; touch scratch; rm scratch"
    observed = OwnSolver(command=["./old", "{instance}"], build=build).run_build(lambda _: None)
    assert sorted(observed.products) == ["old", "out", "out/new"]
    assert observed.dependencies["source.txt"] == observed.dependencies["out/new"]


def test_the_jobs_of_a_run_share_a_look_at_a_package_and_the_next_run_looks_again(tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    put(site / "tuning.py", "DEPTH = 1")
    put(site / "tuning-1.0.dist-info/RECORD", "tuning.py,,\n")
    monkeypatch.setenv(RUN_VARIABLE, "first")
    before = distribution_of(site, "tuning.py")
    put(site / "tuning.py", "DEPTH = 2")
    assert distribution_of(site, "tuning.py") == before
    monkeypatch.setenv(RUN_VARIABLE, "second")
    assert distribution_of(site, "tuning.py") != before
