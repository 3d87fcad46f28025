"""A `build` gives what a build from nothing would, whatever its tool thinks is up to date."""

import os
import shutil
import subprocess

import pytest

from tests.workflow.project import OWN_AUCTION, REPOSITORY, Project

pytestmark = [
    pytest.mark.usefixtures("observable"),
    pytest.mark.skipif(not (shutil.which("cc") and shutil.which("make")), reason="needs cc and make"),
]
SOURCE = '#include <stdio.h>\n#include "k.h"\nint main() { printf("%d\\n", K); }'
MAKEFILE = "N ?= {}\ng: g.c\n\tcc -DN=$(N) -o g g.c\n"


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path / "project", REPOSITORY)
    project.write("own.txt", OWN_AUCTION)
    project.configure(instances=["own.txt"])
    return project


def sources(project, folder, header="N", n=1):
    (project.folder / folder).mkdir(exist_ok=True)
    for name, text in {"g.c": SOURCE, "k.h": f"#define K {header}", "Makefile": MAKEFILE.format(n)}.items():
        project.write(f"{folder}/{name}", text)
        os.utime(project.folder / folder / name, (1, 1))
    return {"command": [f"{folder}/g", "{instance}"], "build": f"make -C {folder}"}


def picks(project):
    return {row["method"]: row["winners"] or row["error"] for row in project.run_data()["runs"]}


@pytest.mark.slow
def test_what_make_would_miss_is_built_and_a_failed_build_leaves_no_old_result(project):
    labels = ("flag", "header", "env", "hand", "early")
    methods = {label: sources(project, label) for label in labels}
    subprocess.run(["make", "-C", project.folder / "early"], check=True)
    console = project.configure(methods=methods).run()
    assert "wrote no file" in console and "early" in console.partition("wrote no file")[2]

    sources(project, "flag", n=2), sources(project, "header", header="2"), sources(project, "hand", n=2)
    methods["env"]["env"] = {"N": "2"}
    subprocess.run(["make", "-B", "N=3", "-C", project.folder / "hand"], check=True)
    (project.folder / "early/g").unlink()
    assert "wrote no file" not in project.configure(methods=methods).run()
    assert picks(project) == dict.fromkeys(labels, [2]) | {"early": [1]}  # noqa: RUF024

    project.write("header/k.h", "junk")
    project.run(status=1)
    assert picks(project)["header"] == "it has not finished" and picks(project)["flag"] == [2]
    project.write("flag/k.h", "#define K 3")
    project.run("report_so_far")
    assert picks(project)["flag"] == "it has not finished" and picks(project)["env"] == [2]


def test_a_build_takes_options_may_tidy_up_after_itself_and_may_not_share_its_program(project, tmp_path):
    sources(project, "s")
    project.write("run.sh", "#!/bin/sh\ncat made/bid")
    # As CMake does, it tries things in a folder that it removes, and refuses notes that were made in another place.
    staged = "mkdir try && ls try && rmdir try; chmod +x run.sh; mkdir -p made; "
    staged += '[ -f made/place ] || pwd > made/place; [ "$(cat made/place)" = "$(pwd)" ] && echo 3 > made/bid'
    methods = {
        "staged": {"command": ["./run.sh", "{instance}"], "build": staged},
        "swept": {"command": ["./g{k}", "{instance}"], "build": "cc -DN={k} -o g{k} s/g.c", "sweep": {"k": [1, 2]}},
        **{f"same{k}": {"command": ["./same", "{instance}"], "build": f"cc -DN={k} -o same s/g.c"} for k in (1, 2)},
    }
    project.configure(methods=methods).run()
    assert list(picks(project).values()) == [[3], [1], [2], *["the builds of same1 and same2 both write same"] * 2]
    project.command("restore", "last", tmp_path / "back")
    (back := Project(tmp_path / "back", REPOSITORY)).run()
    assert picks(back) == picks(project)
