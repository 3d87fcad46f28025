"""Where the workflow's own files are, and starting a project folder from them."""

from pathlib import Path

from setpack.errors import InputError
from setpack.support.atomic import write_bytes

CONFIG = Path("config.yaml")
MANIFEST = Path("data/manifest.yaml")
OWN_RULES = Path("rules.smk")
SNAKEFILE = Path("Snakefile")
GITIGNORE = Path(".gitignore")
# All that a run can make or fetch again. The history is not among it.
IGNORED = ("/.snakemake/", "/data/raw/", "/data/processed/", "/logs/", "/reports/", "__pycache__/")


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside the package when installed from a wheel, and otherwise the clone."""
    package = Path(__file__).resolve().parent.parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parent.parent


def snakefile() -> str:
    """The path of setpack's Snakefile, for the `module` or `include` of another workflow."""
    return str(workflow_folder() / SNAKEFILE)


def script_path(rule: str) -> Path:
    return workflow_folder() / "workflow" / "scripts" / f"{rule}.py"


def project_files() -> dict[Path, Path]:
    """The files of a new project, and where each is shipped."""
    profiles = [Path("profiles", profile, "config.yaml") for profile in ("default", "slurm", "cluster")]
    shipped = {SNAKEFILE: Path("workflow/project.smk")} | {name: name for name in (*profiles, CONFIG)}
    return {name: workflow_folder() / source for name, source in shipped.items()}


def init_project(folder: Path) -> list[Path]:
    """Write the config, a Snakefile, the profiles and a .gitignore, and return their paths. No file is replaced."""
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file, not a folder", folder)
    if (folder / CONFIG).exists():
        raise InputError("already exists, and is left as it is", folder / CONFIG)
    shipped = project_files()
    new = [name for name in shipped if not (folder / name).exists()]
    ignoring = _ignore_derived_files(folder / GITIGNORE)
    for name in new:
        write_bytes(folder / name, shipped[name].read_bytes())
    return [*ignoring, *(folder / name for name in new)]


def _ignore_derived_files(gitignore: Path) -> list[Path]:
    """A .gitignore that is there already gains the lines that it lacks."""
    before = gitignore.read_bytes() if gitignore.is_file() else b""
    if not (lacking := [line for line in map(str.encode, IGNORED) if line not in before.split()]):
        return []
    heading = b"# setpack makes these again. Commit the rest, data/history/ included."
    write_bytes(gitignore, (before + b"\n" if before else b"") + b"\n".join([heading, *lacking, b""]))
    return [gitignore]
