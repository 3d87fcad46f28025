import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import setpack
from setpack import InputError, Instance, SolverError
from setpack.auction.modelling import packing_of
from setpack.errors import NotApplicable
from setpack.examples import energy, toy2
from setpack.experiment.execution.supervisor import supervise
from setpack.experiment.own_solver import launching
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph
from tests.experiment.own_solvers import Solver as OwnSolver
from tests.experiment.own_solvers import function, printing, script
from tests.waiting import wait_until

EXAMPLES = Path(__file__).parents[2] / "examples" / "solvers"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_function_improves_until_it_finds_the_optimum():
    result = OwnSolver(function=f"{EXAMPLES}/random_greedy.py:solve", options={"rounds": 300}).solve(energy(), "mine")
    assert (result.method, result.winners, result.objective) == ("mine", [6, 8, 10], 296.65)
    assert (result.status, result.stop_reason) == ("feasible", "finished")
    assert result.trace[0].objective < result.objective < result.bound


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_example_command_compiles_and_answers():
    subprocess.run(["c++", "-o", "greedy", EXAMPLES / "greedy.cpp"], check=True)
    solver = OwnSolver(command=["./greedy", "{instance}"])
    assert solver.solve(toy2(), "mine").winners == [1, 2]
    assert solver.files_read() == ["greedy"]


def test_a_function_sees_plain_set_packing_without_names_and_may_print(capfd):
    names = {"bid_ids": ["a", "b", "c"], "bidders": ["P", "P", "Q"], "item_names": ["x", "y", "z"], "name": "secret"}
    auction = Instance.from_bundles([5, 4, 3], [[0], [1], [2]], xor_groups=[0, 0, -1], reserves=[0, 0, 9], **names)
    solver = function(
        """
        def solve(instance, seed, depth):
            print("thinking")
            assert (instance.name, instance.bid_ids, instance.bidders, instance.item_names) == ("", None, None, None)
            assert instance.prices.tolist() == [5, 4, 0] and instance.items_of(1).tolist() == [1, 3]
            return {"winners": {0, 2}, "status": "optimal", "nodes": seed + depth}
        """,
        options={"depth": 2},
    )
    result = solver.solve(auction, "mine", seed=40)
    assert (result.winners, result.status, result.bound, result.nodes) == (["a"], "optimal", 5, 42)
    assert capfd.readouterr() == ("", "thinking\n")


def test_a_command_gets_its_arguments_untouched_by_a_shell():
    arguments = ["{time_limit}", "--seed={seed}", "{threads}", "{word}", "$(date); {print} *"]
    solver = script('printf "%s\\n" "$@" > seen; echo 0 3', *arguments, options={"word": "a b"}, format="cats")
    assert solver.solve(toy2(), "mine", time_limit=5.0, seed=7, threads=2).winners == [1, 4]
    path, *seen = Path("written/seen").read_text().splitlines()
    assert seen == ["5", "--seed=7", "2", "a b", "$(date); {print} *"]
    assert "toy2" not in path
    assert not Path(path).parent.exists()


@pytest.mark.parametrize(
    ("output", "winners", "status"),
    [
        ("1\n4", [1, 4], "feasible"),
        ("4, 1\r\n", [1, 4], "feasible"),
        ("\n", [], "feasible"),
        ('log\n{"winners": [1, 4]}\n7\n{"winners": [1]}\n', [1, 4], "feasible"),
        ('{config} loaded\n{"step": 1}\n{"step": {"winners": 2}}\n{"nodes": 1, "winners": [1]}', [1], "feasible"),
        ('{"winners": [1, 4], "bound": 33.9}', [1, 4], "optimal"),
        ('{"winners": [2, 3], "bound": 31.999999999999}', [2, 3], "feasible"),
    ],
)
def test_answers_are_bid_numbers_or_lines_of_json(output, winners, status):
    auction = Instance.from_bundles([10, 12, 18, 22, 26], [[0], [1], [0, 2], [1, 2], [0, 1]])
    result = printing(output).solve(auction, "mine")
    assert (result.winners, result.status) == (winners, status)


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("", "printed nothing"),
        ("value 32\n1 4\n", "printed 'value 32'"),
        ("1 3", "bids 1 and 3 both take item 1"),
        ("1 1", "wins twice"),
        ("0 3", "no bid 0: they run from 1 to 4"),
        ('{"winners": [1', "is not JSON"),
        ('{"winner": [1]}', "printed '{\"winner"),
        ('{"winners": [1], "metrics": {"speed": "high"}}', "metric 'speed' must be a number"),
        ('{"winners": [true, false]}', "list of bid numbers"),
        ('{"winners": [1], "bound": "high"}', "bound must be a number"),
        ('{"winners": [1], "bound": NaN}', "bound nan"),
        ('{"winners": [1, 4], "objective": 33}', "add up to 32.0, not to 33"),
        ('{"winners": [1], "status": "optimal"}', "a greedy allocation earns 22"),
        ('{"winners": [1], "bound": 31}\n{"winners": [1, 4]}', "its own allocation earns 32"),
    ],
)
def test_garbage_and_false_claims_are_errors(output, cause):
    with pytest.raises(SolverError, match=cause):
        printing(output).solve(toy2(), "mine")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: script("echo 1 4; echo out of luck >&2; exit 3"), "exit status 3: out of luck"),
        (lambda: script("kill -9 $$"), "signal 9"),
        (lambda: OwnSolver(command=["no-such-solver", "{instance}"]), "cannot run no-such-solver"),
        (lambda: function("def solve(instance): return 1 / 0"), "ZeroDivisionError"),
        (lambda: function("def other(instance): pass"), "no function 'solve'"),
    ],
)
def test_a_crash_is_an_error_with_its_cause(make, cause):
    with pytest.raises(SolverError, match=cause):
        make().solve(toy2(), "mine")


STUBBORN = """
    cd $OUTSIDE
    trap '' TERM
    (setsid sleep 100 & echo $! > helper)
    echo $$ > started && mv started solver
    sleep 100
"""


def survivors(outside):
    pids = [int((outside / name).read_text()) for name in ("helper", "solver")]
    return [pid for pid in pids if psutil.pid_exists(pid)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans back")
def test_a_hang_is_an_error_and_ends_even_detached_processes(outside):
    with pytest.raises(SolverError, match="hung"):
        script(STUBBORN).solve(toy2(), "mine", time_limit=0.1)
    assert survivors(outside) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans back")
def test_a_solver_does_not_outlive_a_killed_caller(outside):
    script(STUBBORN)
    call = "from setpack.examples import toy2; from tests.experiment.own_solvers import Solver as OwnSolver\n"
    call += "OwnSolver(command=['sh', 'mine.sh', '{instance}']).solve(toy2(), 'mine')"
    with subprocess.Popen(
        [sys.executable, "-c", call], env=os.environ | {"PYTHONPATH": str(EXAMPLES.parents[1])}
    ) as caller:
        wait_until((outside / "solver").exists)
        os.kill(caller.pid, signal.SIGKILL)
    wait_until(lambda: not survivors(outside))


def test_the_best_answer_so_far_counts_at_the_time_limit():
    solver = script("""echo '{"winners": [6, 8]}'; printf '{"winners": [6, 8, 1'; sleep 100""")
    result = solver.solve(energy(), "mine", time_limit=0.1)
    assert (result.winners, result.stop_reason) == ([6, 8], "time_limit")


def test_a_solver_may_answer_when_asked_to_stop():
    result = script("trap 'echo 6 8; exit 0' TERM; sleep 100 & wait").solve(energy(), "mine", time_limit=0.1)
    assert (result.winners, result.stop_reason) == ([6, 8], "time_limit")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "either a function or a command"),
        ({"function": "mine.py"}, "such as my_solver.py:solve"),
        ({"function": "absent.py:solve"}, "absent.py: there is no such file"),
        ({"command": "solver {instance}"}, "must be a list"),
        ({"command": ["./absent", "{instance}"]}, "no such program"),
        ({"command": ["solver", "{instance}"], "warm_up": True}, "warm_up goes with a function"),
        ({"command": ["solver"]}, "where the auction is"),
        ({"command": ["solver", "{instance}", "{timelimit}"]}, "did you mean 'time_limit'"),
        ({"command": ["solver", "{instance}"], "options": {"depth": 1}}, "depth would not reach"),
        ({"command": ["solver", "{instance}"], "format": "cat"}, "did you mean 'cats'"),
        ({"command": ["solver", "{instance}"], "files": ["src/*.jl"]}, "no such file"),
    ],
)
def test_bad_settings_are_refused_before_anything_runs(settings, cause):
    with pytest.raises(InputError, match=cause):
        OwnSolver(**settings).check()


@pytest.mark.parametrize("details", [{"sense": "buy"}, {"quantities": [2]}, {"rules": {"max_winners": 1}}])
def test_a_solver_is_handed_nothing_but_plain_set_packing(details):
    with pytest.raises(NotApplicable):
        script("touch started; echo 1").solve(Instance.from_bundles([1], [[0]], **details), "mine")
    assert not Path("written/started").exists()


def test_a_crash_is_still_seen_while_sigchld_is_ignored():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with pytest.raises(SolverError, match="exit status 3"):
            script("echo 1 4; exit 3").solve(toy2(), "mine")
        assert signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_a_solver_answers_with_over_1024_files_open():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
    held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    try:
        assert supervise(lambda: lambda: printing("1 4").solve(toy2(), "mine").objective, 30, 30) == 32
    finally:
        for descriptor in held:
            os.close(descriptor)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


WRAPPED = """
    import functools
    @functools.cache
    def solve(instance, depth=1): pass
"""


def test_a_function_that_only_importing_shows_is_checked_by_importing():
    function(WRAPPED, options={"depth": 2}).check(may_import=True)
    misspelt = function(WRAPPED, options={"deph": 2})
    misspelt.check()
    with pytest.raises(InputError, match="did you mean 'depth'"):
        misspelt.check(may_import=True)


def test_the_log_has_both_streams_and_keeps_its_end(capfd, monkeypatch):
    script("echo starting; echo careful >&2; echo '{\"winners\": [1]}'; printf bye").solve(toy2(), "mine")
    assert sorted(capfd.readouterr().err.split("\n")) == ["", "bye", "careful", "starting", '{"winners": [1]}']
    monkeypatch.setattr(launching, "LOG_HEAD_BYTES", 2**17)
    monkeypatch.setattr(launching, "LOG_TAIL_BYTES", 100)
    script("seq 200000 >&2; echo 1").solve(toy2(), "mine")
    log = capfd.readouterr().err
    assert log.startswith("1\n2\n") and "left out the middle" in log and "199999\n200000\n" in log


def test_metrics_are_kept_from_the_latest_answer_that_gives_them():
    source = """
        import numpy
        def solve(instance):
            yield {"winners": [0], "metrics": {"restarts": 1, "heat": 0.5}}
            yield {"winners": [], "metrics": {"restarts": numpy.int64(3), "none": float("nan")}}
    """
    assert function(source).solve(toy2(), "mine").details == {"metrics": {"restarts": 3, "heat": 0.5}}


def test_a_warm_up_is_off_the_clock_and_does_not_see_the_instance(capfd):
    source = """
        import functools, time
        @functools.cache
        def compiled(): time.sleep(1)
        def solve(instance, graph):
            compiled()
            print(instance.n_bids, len(graph))
            return [0]
    """
    result = function(source, warm_up=True).solve(
        toy2(), "mine", time_limit=0.1, graph=ConflictGraph.of(packing_of(toy2()))
    )
    assert (result.winners, result.stop_reason) == ([1], "finished")
    assert capfd.readouterr().err == "10 10\n4 4\n"


def test_the_graph_and_the_cliques_reach_a_command_and_a_function(capfd):
    graph = ConflictGraph.of(packing_of(energy()))
    cached = {"graph": graph, "cliques": maximal_cliques(graph)}
    cliques = {(1, 2, 8, 9), (1, 3, 8, 9), (2, 6), (3, 7, 8, 9), (4, 5, 10), (6, 7)}
    result = script('cp "$2" graph.dimacs; cp "$3" cliques; echo 6', "{graph}", "{cliques}").solve(
        energy(), "mine", **cached
    )
    assert {tuple(map(int, line.split())) for line in Path("written/cliques").read_text().splitlines()} == cliques
    assert setpack.solve(setpack.read("written/graph.dimacs", format="dimacs-conflict"), "highs").objective == 296.65
    assert result.seconds > result.preprocessing_seconds == graph.seconds + cached["cliques"].seconds
    source = f"""
        def solve(instance, graph, cliques):
            assert {{tuple(clique + 1) for clique in cliques}} == {cliques} and list(graph[5]) == [1, 6]
            return [5]
    """
    assert function(source).solve(energy(), "mine", **cached).winners == [6]


def test_the_environment_s_own_sitecustomize_still_runs(tmp_path_factory, monkeypatch):
    site = tmp_path_factory.mktemp("site")
    (site / "sitecustomize.py").write_text("import builtins; builtins.FAVOURITE = 3")
    monkeypatch.setenv("PYTHONPATH", str(site))
    assert function("def solve(instance): return [FAVOURITE]").solve(toy2(), "mine").winners == [4]
