"""A project folder, run with its own copy of setpack so that a test may edit the code."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import yaml

from setpack.experiment.project import init_project

REPOSITORY = Path(__file__).parents[2]
SHIPPED = ("src", "workflow", "profiles", "Snakefile", "config.yaml", "data/manifest.yaml")
PACKAGING = ("pyproject.toml", "README.md", "LICENSE", ".gitignore")
# Three bids in a row on two items, in OR-Library form. The outer two win 9.
OWN_AUCTION = "2 3\n4 7 5\n2 1 2\n2 2 3\n"
OPTIMA = {"energy": 296.65, "own": 9}
# It takes `bitset` some seconds, which is long enough to be divided.
HARD, HARD_OPTIMUM = {"generate": {"items": 100, "bids": 340, "density": 0.05, "seeds": 1}}, 1667.2006


def printing(answer):
    """A command that prints `answer`, whatever the instance."""
    return {"command": ["sh", "-c", 'echo "$0"', answer, "{instance}"]}


def copy_repository(target):
    for name in (*SHIPPED, *PACKAGING):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        copy = shutil.copytree if (REPOSITORY / name).is_dir() else shutil.copy2
        copy(REPOSITORY / name, target / name)
    return target


def environment(**extra):
    """Without a mirror, and with bytecode kept: a run starts Python several times."""
    dropped = ("SETPACK_MIRROR", "PYTHONDONTWRITEBYTECODE", "PYTHONPATH")
    return {name: value for name, value in os.environ.items() if name not in dropped} | extra


class Printed(str):
    """The console's text, with Snakemake's account of the jobs: its log, or the console itself in a dry run."""

    jobs: str


@dataclass
class Project:
    folder: Path
    code: Path

    def configure(self, **keys):
        path = self.folder / "config.yaml"
        config = yaml.safe_load(path.read_text()) if path.exists() else {"suite": "none"}
        self.write("config.yaml", yaml.safe_dump(config | keys, sort_keys=False))
        return self

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def init(self):
        """As `setpack init` leaves it, but with no config yet."""
        init_project(self.folder)
        (self.folder / "config.yaml").unlink()
        return self

    def edit_code(self, name):
        with (self.code / name).open("a") as file:
            file.write("\n# edited\n")

    def start(self, *flags, **popen):
        """Through `snakemake` if the project has a Snakefile, and otherwise through `setpack run`."""
        program = ["snakemake"] if (self.folder / "Snakefile").exists() else ["setpack", "run"]
        command = [sys.executable, "-m", *program, *flags]
        env = environment(PYTHONPATH=str(self.code / "src"))
        return subprocess.Popen(command, cwd=self.folder, env=env, text=True, stderr=subprocess.STDOUT, **popen)

    def run(self, *flags, status=0):
        return self.finish(self.start(*flags, "--cores", "2", stdout=subprocess.PIPE), status)

    def finish(self, process, status=0):
        console = Printed(process.communicate()[0])
        assert process.returncode == status, console
        logs = [] if "-n" in process.args else sorted(self.folder.glob(".snakemake/log/*.log"))
        console.jobs = logs[-1].read_text() if logs else console
        return console

    def command(self, *arguments, status=0):
        """Any other command of setpack."""
        env = environment(PYTHONPATH=str(self.code / "src"))
        command = [sys.executable, "-m", "setpack", *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, env=env, text=True, capture_output=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def rows(self):
        with (self.folder / "reports/results.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def optima(self):
        return {(row["instance"], row["method"]): float(row["objective"]) for row in self.rows() if row["gap"] == "0.0"}

    def run_data(self):
        return json.loads((self.folder / "reports/run.json").read_text())

    def results(self):
        return {path: path.read_bytes() for path in self.folder.glob("data/processed/results/*/*/seed-*.json")}


def solves(console):
    """The (instance, method, seed) of each solve that ran, or that a dry run would run."""
    return {
        (name, method, int(seed))
        for name, method, seed in re.findall(r"Solving (.+) with (.+), seed (\d+)", console.jobs)
    }


def jobs(console):
    """How often each kind of job ran or would run, by the first word of its message."""
    return Counter(re.findall(r"^ *Job \d+: (Listing the \w+|\w+)", console.jobs, re.MULTILINE))
