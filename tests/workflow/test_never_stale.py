"""Every kind of edit to a user's solver: `status` foresees it, the run redoes that solver alone, and it restores.

One project has a solver for each kind. Each picks the bid that its file, program or variable names, first 1 and then 2.
"""

import json
import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.workflow.project import OWN_AUCTION, REPOSITORY, Project

pytestmark = [pytest.mark.usefixtures("observable"), pytest.mark.skipif(not shutil.which("cc"), reason="needs cc")]
PRINTS = '#include <stdio.h>\nint main() {{ puts("{}"); }}'
RULES = """
plan = results = session = None  # names that a user may well choose

rule make_solver:
    input: "made.c"
    output: "made"
    shell: "cc -o {output} {input}"

rule count_lines:
    input: "reports/tables/runs.md"
    output: "reports/lines.txt"
    script: "count.py"
"""
COUNT = "open(snakemake.output[0], 'w').write('{} ' + open(snakemake.input[0]).read())"


def shell(text, *arguments, **settings):
    return {"command": ["sh", "-c", text, "{instance}", *arguments], **settings}


def compiled(path, source, *flags):
    subprocess.run(["cc", "-x", "c", "-o", path, "-", *flags], input=source, text=True, check=True)


def write(path, text, executable=False):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    Path(path).chmod(0o755 if executable else 0o644)


def install(site, bid):
    shutil.rmtree(site, ignore_errors=True)
    write(site / "tuner/__init__.py", f"BID = {bid - 1}")
    write(site / f"tuner-{bid}.0.dist-info/RECORD", f"tuner/__init__.py,sha256={bid},7\n")


def set_up(here, outside, bid):
    """Returns the methods, with what `status` must give as each one's cause once `bid` has changed."""
    write(here / "v.awk", f"END {{ print {bid} }}")
    write(here / "params.txt", str(bid))
    write(here / "wrapper.sh", '#!/bin/sh\nexec "$(dirname "$0")/bin/wrapped"', executable=True)
    (here / "bin").mkdir(exist_ok=True)
    compiled(here / "bin/wrapped", PRINTS.format(bid))
    compiled(here / "bin/started", PRINTS.format(f" {bid}"))
    write(
        here / "starter.py",
        "import subprocess\ndef solve(instance): return [int(subprocess.check_output('bin/started')) - 1]",
    )
    compiled(here / "bin/libpick.so", f"int pick() {{ return {bid}; }}", "-shared", "-fPIC")
    if bid == 1:
        source = '#include <stdio.h>\nint pick(); int main() { printf("%d\\n", pick()); }'
        compiled(here / "bin/linked", source, f"-L{here / 'bin'}", "-lpick", "-Wl,-rpath,$ORIGIN")
        write(here / "made.c", PRINTS.format(bid))
        (here / "listed").mkdir()
        (here / "listed/link").symlink_to(outside / "shared")
    write(here / f"plugins/{bid}.txt", "")
    write(outside / "shared/pick.txt", str(bid))
    write(outside / "checkout/editable.py", f"BID = {bid - 1}")
    install(outside / "site-packages", bid)
    for module in ("editable", "tuner"):
        write(here / f"uses_{module}.py", f"import {module}\ndef solve(instance): return [{module}.BID]")
    write(outside / "bin/picker", f"#!/bin/sh\necho {bid}", executable=True)
    write(here / "variable.sh", "echo $MY_BID")
    write(here / "built.c", '#include <stdio.h>\n#include "built.h"\nint main() { puts(BID); }')
    write(here / "built.h", f'#define BID "{bid}"')
    python_path = {"env": {"PYTHONPATH": f"{outside / 'checkout'}:{outside / 'site-packages'}:$PYTHONPATH"}}
    return {
        "option": (
            {"command": ["awk", "-f", "{script}", "{instance}"], "options": {"script": "v.awk"}},
            "v.awk changed",
        ),
        "argument": (shell('cat "${1#*=}"', "--params=params.txt"), "params.txt changed"),
        "wrapped": ({"command": ["./wrapper.sh", "{instance}"]}, "bin/wrapped changed"),
        "starter": ({"function": "starter.py:solve"}, "bin/started changed"),
        "library": ({"command": ["bin/linked", "{instance}"]}, "bin/libpick.so changed"),
        "glob": (shell("set plugins/*; echo $#"), "plugins/2.txt is new"),
        "listed": (shell("echo 1", files=["listed"]), "listed/link/pick.txt changed"),
        "editable": ({"function": "uses_editable.py:solve", **python_path}, "checkout/editable.py changed"),
        "upgraded": ({"function": "uses_tuner.py:solve", **python_path}, "the package tuner went from 1.0 to 2.0"),
        "path": ({"command": ["picker", "{instance}"]}, "picker changed"),
        "variable": ({"command": ["sh", "variable.sh", "{instance}"]}, "the environment variable MY_BID changed"),
        "env": (shell("echo $PICK", env={"PICK": str(bid)}), "env.PICK: 1 -> 2"),
        "built": ({"command": ["./built", "{instance}"], "build": "cc -o built built.c"}, "built.h changed"),
        "made": (shell("./made"), None),
        "untouched": (shell("echo 1"), None),
        "untouched-python": ({"function": "still.py:solve"}, None),
    }


def picks(project):
    return {row["method"]: row["winners"] for row in project.run_data()["runs"]}


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    root = tmp_path_factory.mktemp("edited")
    project, outside = Project(root / "my project", REPOSITORY), root / "outside"
    project.write("own.txt", OWN_AUCTION)
    project.write("still.py", "def solve(instance): return [0]")
    project.write("rules.smk", RULES)
    project.write("count.py", COUNT.format("old"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", f"{outside / 'bin'}{os.pathsep}{os.environ['PATH']}")
        for bid in (1, 2):
            patch.setenv("MY_BID", str(bid))
            project.cases = set_up(project.folder, outside, bid)
            project.configure(instances=["own.txt"], methods={label: case[0] for label, case in project.cases.items()})
            if bid == 2:
                assert set(map(tuple, picks(project).values())) == {(1,)}, project.console
                project.status, project.before = project.command("status"), project.rows()
            project.console = project.run()
        project.changes = project.command("diff")
        yield project


@pytest.fixture(scope="module")
def restored(edited):
    edited.notes = edited.command("restore", "last", edited.folder.with_name("back"))
    project = Project(edited.folder.with_name("back"), REPOSITORY)
    project.run()
    return project


EDITED = "option argument wrapped starter library glob listed editable upgraded path variable env built".split()  # noqa: SIM905


def test_each_edit_is_foreseen_solved_again_named_by_diff_and_restored(edited, restored):
    for label in EDITED:
        cause = re.escape(edited.cases[label][1])
        assert re.search(f"^{label}: 1 solve, because .*{cause}$", edited.status, re.MULTILINE), (label, edited.status)
        assert re.search(f"^  (methods.)?{label}[:.].*{cause}$", edited.changes, re.MULTILINE), (label, edited.changes)
        assert picks(edited)[label] == [1 if label == "listed" else 2], label
    assert picks(restored) == picks(edited)
    assert "variable ran with the environment variable MY_BID set" in edited.notes


def test_no_other_solver_is_solved_again(edited):
    assert {line.partition(":")[0] for line in edited.status.splitlines() if " solve, " in line} == set(EDITED)
    again = {
        new["method"] for old, new in zip(edited.before, edited.rows(), strict=True) if old["seconds"] != new["seconds"]
    }
    assert again == set(EDITED)
    assert "Everything is up to date" in edited.command("status")


def test_a_pulled_result_is_taken_only_if_all_that_it_used_is_the_same(edited, tmp_path):
    derived = shutil.ignore_patterns("data", "reports", "logs", ".snakemake", "rules.smk")
    colleague = Project(shutil.copytree(edited.folder, tmp_path / "colleague", ignore=derived), REPOSITORY)
    colleague.configure(methods={label: edited.cases[label][0] for label in ("option", "argument", "starter")})
    colleague.write("params.txt", "3")
    colleague.command("pull", edited.folder)
    assert "2 results came from pulled runs" in colleague.run()
    assert picks(colleague) == {"option": [2], "argument": [3], "starter": [2]}


@pytest.mark.slow
def test_the_project_s_own_rules_are_never_a_run_behind(edited, tmp_path):
    project = Project(shutil.copytree(edited.folder, tmp_path / "copy"), REPOSITORY)
    project.configure(methods={label: edited.cases[label][0] for label in ("made", "untouched")}).run()
    before = project.rows()
    project.write("made.c", PRINTS.format(2))
    project.write("older.py", COUNT.format("new"))
    os.utime(project.folder / "older.py", (0, 0))
    (project.folder / "older.py").replace(project.folder / "count.py")
    status = project.command("status")
    assert re.search("^made: 1 solve, because made is made again .*made.c", status, re.MULTILINE), status
    assert "the rule count_lines: 1 job, because count.py changed" in status and "untouched" not in status
    project.run()
    assert picks(project)["made"] == [2] and project.rows()[1]["seconds"] == before[1]["seconds"]
    assert (project.folder / "reports/lines.txt").read_text() == "new " + (
        project.folder / "reports/tables/runs.md"
    ).read_text()
    project.command("restore", "last", tmp_path / "back")
    (back := Project(tmp_path / "back", REPOSITORY)).run()
    assert picks(back) == picks(project) and (back.folder / "reports/lines.txt").read_text().startswith("new ")


def test_one_report_shows_the_earlier_solver_beside_the_later(edited):
    edited.command("tag", "1", "november")
    assert "reports/combined/report.html" in edited.command("report", "november", "last")
    run = json.loads((edited.folder / "reports/combined/run.json").read_text())
    combined = {row["method"]: row["winners"] for row in run["runs"]}
    assert (combined["option@november"], combined["option@last"], combined["untouched"]) == ([1], [2], [1])
    assert "option@november" in (edited.folder / "reports/combined/report.html").read_text()


def test_solve_takes_a_label_builds_it_and_shows_its_output(tmp_path):
    project = Project(tmp_path, REPOSITORY)
    project.write("own.txt", OWN_AUCTION)
    talking = shell("echo thinking {depth} >&2; ./a.out", build=["cc", "a.c"], options={"depth": 1})
    project.configure(methods={"mine": talking, "quick": {"method": "lagrangian", "time_limit": 7}})
    for bid in (1, 2):
        project.write("a.c", PRINTS.format(bid))
        printed = project.command("solve", "own.txt", "--method", "mine", "--option", "depth=5", "--json")
        assert f'"winners": [{bid}]' in re.sub(r"\s*\n\s*", "", printed) and "thinking 5" in printed
    assert '"time_limit": 7.0' in project.command("solve", "own.txt", "--method", "quick", "--json")
    assert "did you mean 'mine'" in project.command("solve", "own.txt", "--method", "mien", status=2)


def test_a_failed_build_shows_the_compiler_s_words_and_metrics_and_cliques_reach_the_report(tmp_path):
    project = Project(tmp_path, REPOSITORY)
    project.write("a.c", "int main() { return missing_name; }")
    counting = shell(
        """echo "{\\"winners\\": [1], \\"metrics\\": {\\"seen\\": $(wc -l < $1), \\"seed\\": 5}}" """, "{cliques}"
    )
    project.configure(instances=["energy"], methods={"broken": shell("./a.out", build="cc a.c"), "counting": counting})
    console = project.run(status=1)
    assert "missing_name" in console and "logs/build/broken.log" in console
    assert [(row["seen"], row["metric_seed"], row["seed"]) for row in project.rows()] == [
        ("", "", "0"),
        ("6", "5", "0"),
    ]
    assert "| counting | 6 | 5 |" in (project.folder / "reports/tables/metrics.md").read_text()


# Three solvers, each of which adds up numbers from its own kinds of source. The shell script also keeps a count.
RANDOM_SOLVERS = {
    "sum.sh": "n=$(cat count 2> /dev/null); echo 1$n > count; set -- $(cat parts/* common.txt); [ -e extra ] && n=1$n\n"
    "for part; do n=$((n + part)); done; echo $((n % 10 + 1))",
    "sum.py": "import glob, helper\ndef solve(instance, shift):\n"
    "    return [(shift + helper.N + len(glob.glob('flags/*')) + int(open('common.txt').read())) % 10]",
    "sum.awk": 'END { getline n < "table.txt"; print (n + ENVIRON["STEP"]) % 10 + 1 }',
}


def random_edit(project, chance, methods):
    number = chance.randrange(3)  # few enough that edits are often undone
    kind = chance.choice(["file", "file", "toggle", "toggle", "setting"])
    if kind == "file":
        name = chance.choice(["common.txt", "table.txt", "helper.py", "parts/a"])
        project.write(name, f"N = {number}" if name == "helper.py" else f"{number}\n")
    elif kind == "toggle":
        name = chance.choice(["extra", "parts/b", "flags/on", "count"])
        (project.folder / name).unlink() if (project.folder / name).exists() else project.write(name, f"{number + 1}\n")
    elif chance.random() < 0.5:
        methods["python"]["options"] = {"shift": number}
    else:
        methods["awk"]["env"] = {"STEP": str(number)}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SETPACK_TEST_SEEDS", 1))))
@pytest.mark.slow
def test_after_random_edits_the_incremental_run_equals_a_run_from_nothing(tmp_path, seed):
    project, chance = Project(tmp_path / "project", REPOSITORY), random.Random(seed)
    for name, text in (
        RANDOM_SOLVERS | {"helper.py": "N = 0"} | dict.fromkeys(("common.txt", "table.txt", "parts/a"), "0\n")
    ).items():
        project.write(name, text)
    methods = {
        "shell": {"command": ["sh", "sum.sh", "{instance}"]},
        "python": {"function": "sum.py:solve", "options": {"shift": 0}},
        "awk": {"command": ["awk", "-f", "sum.awk", "{instance}"]},
    }
    seen = set()
    for step in range(7):
        if step:
            random_edit(project, chance, methods)
        project.configure(instances=["energy"], methods=methods, seeds=[0, 1])
        derived = shutil.ignore_patterns("data", "reports", "logs", ".snakemake")
        fresh = Project(shutil.copytree(project.folder, tmp_path / f"fresh-{step}", ignore=derived), REPOSITORY)
        runs = [
            (one, one.start("reports/run.json", "--cores", "2", stdout=subprocess.PIPE)) for one in (project, fresh)
        ]
        outcomes = []
        for one, process in runs:
            one.finish(process)
            outcomes.append([(row["status"], row["objective"], row["code_fingerprint"]) for row in one.rows()])
        assert outcomes[0] == outcomes[1] and all(status == "feasible" for status, *_ in outcomes[0])
        seen.add(str(picks(project)))
    assert len(seen) > 2
