"""`setpack run`."""

import os
import sys
from pathlib import Path

import typer

from setpack.errors import InputError
from setpack.experiment.project import CONFIG, snakefile

CONTEXT_SETTINGS = {"allow_extra_args": True, "ignore_unknown_options": True}
_SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile")
_SETS_PROJECT = ("-d", "--directory", "--configfile")


def command(context: typer.Context) -> None:
    """Run the workflow in this folder. Every flag goes to Snakemake: --cores, --config, --profile, -n."""
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *snakemake_arguments(context.args)])


def snakemake_arguments(flags: list[str]) -> list[str]:
    if not CONFIG.is_file() and not _has(flags, _SETS_PROJECT):
        raise InputError(f"there is no {CONFIG} in {Path.cwd()}; `setpack init .` writes one")
    cores = [] if _has(flags, _SETS_CORES) or "SNAKEMAKE_PROFILE" in os.environ else ["--cores", "all"]
    return ["--snakefile", snakefile(), *cores, *flags]


def _has(flags: list[str], names: tuple[str, ...]) -> bool:
    return any(flag.startswith(names) for flag in flags)
