"""`setpack status`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import typer

from setpack.cli.commands.run import CONTEXT_SETTINGS as CONTEXT_SETTINGS
from setpack.cli.commands.run import snakemake_arguments
from setpack.cli.terminal import counted, printable
from setpack.experiment import layout

if TYPE_CHECKING:
    from setpack.cli.study.session import Session

Job = Mapping[str, Any]
MOST_CAUSES = 5
_FORCED = "it is forced"


def command(context: typer.Context) -> None:
    """Say what the next run would do, and why. Nothing is run. It takes the flags of `setpack run`."""
    import snakemake.cli

    from setpack.cli.study.console import CONSOLE
    from setpack.cli.study.session import SESSIONS

    # Snakemake's own dry run knows the project's rules too.
    jobs = CONSOLE.foreseen = list[Job]()
    try:
        snakemake.cli.main([*snakemake_arguments(context.args), "--dry-run", "--logger", "setpack"])
    except SystemExit as ending:
        if ending.code:
            CONSOLE.warn(*(line for lines in CONSOLE.trouble([])[:-1] for line in lines))
            raise
    print(*map(printable, list(_lines(SESSIONS[-1], jobs)) or ["Everything is up to date."]), sep="\n")


def _lines(session: "Session", jobs: Sequence[Job]) -> Iterator[str]:
    """A line for each kind of work and each cause."""
    from setpack.experiment.planning.staleness import NEW

    work: dict[tuple[str, str], Counter[str]] = {}
    made = ((path, job) for job in jobs for path in job["output"] if path in session.own_rules.outputs)
    remade = {path: _reason_of(job, session.changed_scripts.get(job["rule_name"])) for path, job in made}
    for job in jobs:
        if described := _described(session, job, remade):
            work.setdefault(described[:2], Counter())[described[2]] += 1
    places = {method.label: place for place, method in enumerate(session.plan.methods.values())}
    for (subject, noun), causes in sorted(work.items(), key=lambda item: places.get(item[0][0], -1)):
        for cause, count in causes.most_common(MOST_CAUSES):
            why = "they are new" if cause == NEW and count > 1 else cause
            yield f"{subject}: {_counted(count, noun)}, because {why}"
        if rest := sum(count for _, count in causes.most_common()[MOST_CAUSES:]):
            yield f"{subject}: {_counted(rest, noun)} for other causes"
    if any(job["rule_name"] == "write_report" for job in jobs):
        cause = "" if work else f", because {session.staleness.causes.get(layout.REPORTED, _FORCED)}"
        yield f"The report is written again{cause}."
    elif layout.FINISHED in session.staleness.causes and not work:
        yield f"The run is recorded again, because {session.staleness.causes[layout.FINISHED]}."


def _described(session: "Session", job: Job, remade: Mapping[str, str]) -> tuple[str, str, str] | None:
    """Whose work it is, of what kind, and why."""
    from setpack.experiment.planning.plan import Solve

    rule, wildcards, causes = job["rule_name"], job["wildcards"], session.staleness.causes
    if rule == "import_instance":
        return "instances", "file to read", causes.get(layout.record_of(layout.INSTANCE).format(**wildcards), _FORCED)
    if rule == "build_solver" and (cause := causes.get(layout.BUILT.format(**wildcards))):
        return session.plan.methods[wildcards["method"]].label, "build", cause
    if rule in ("solve_instance", "join_pieces"):
        solve = Solve(wildcards["instance"], wildcards["method"], int(wildcards["seed"]))
        label, cause = session.plan.methods[solve.method].label, causes.get(solve.path())
        if made := next((path for path in session.made_for(solve) if path in remade), None):
            return label, "solve", f"{made} is made again ({remade[made]})"
        if not session.plan.may_reuse("solve_instance", solve.path()):
            return label, "solve", _FORCED
        return (label, "result from the store" if session.will_reuse(solve) else "solve", cause) if cause else None
    return next(((f"the rule {rule}", "job", remade[path]) for path in job["output"] if path in remade), None)


def _reason_of(job: Job, script: str | None) -> str:
    """In Snakemake's words, but for a script, which it does not name."""
    return f"{script} changed" if script else job["reason"][:1].lower() + job["reason"][1:]


def _counted(count: int, kind: str) -> str:
    noun, space, rest = kind.partition(" ")
    return counted(count, noun) + space + rest
