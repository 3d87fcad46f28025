"""A user's solvers, written into the working folder and run as a job runs them."""

from pathlib import Path
from textwrap import dedent

from setpack.experiment.observation.dependencies import changes, fingerprint_of, users_files
from setpack.experiment.observation.observer import observing
from setpack.experiment.own_solver.solver import OwnSolver


class Solver:
    """After a solve it has what was `observed`, and the files that it wrote are in `written/`."""

    def __init__(self, **settings):
        self._solver = OwnSolver(**settings)
        self.check = self._solver.check

    def solve(self, instance, label, written="written", **limits):
        with observing(self._solver.env) as observer:
            result = self._solver.solve(instance, label, observer, **limits)
            self.observed = self._solver.observed(observer)
            observer.keep_written(Path(written))
        return result

    def files_read(self):
        return sorted(name for name, sha256 in users_files(self.observed.dependencies).items() if sha256)

    def changes(self):
        then = self.observed.dependencies
        return list(changes(then, {name: fingerprint_of(name) for name in then}))


def function(source, **settings):
    Path("mine.py").write_text(dedent(source))
    return Solver(function="mine.py:solve", **settings)


def script(text, *arguments, **settings):
    Path("mine.sh").write_text(dedent(text))
    return Solver(command=["sh", "mine.sh", "{instance}", *arguments], **settings)


def printing(output):
    Path("output").write_text(output)
    return script("cat output")
