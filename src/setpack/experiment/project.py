"""Where the workflow's own files are, and starting a project folder from them."""

from pathlib import Path

from setpack.errors import InputError
from setpack.support.atomic import write_bytes

CONFIG = Path("config.yaml")
MANIFEST = Path("data/manifest.yaml")


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside the package when installed from a wheel, and otherwise the clone."""
    package = Path(__file__).resolve().parent.parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parent.parent


def init_project(folder: Path) -> list[Path]:
    """Write the config and the cluster profiles, and return their paths. No existing file is replaced."""
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file, not a folder", folder)
    if (folder / CONFIG).exists():
        raise InputError("already exists, and is left as it is", folder / CONFIG)
    names = [Path("profiles", profile, "config.yaml") for profile in ("slurm", "cluster")] + [CONFIG]
    new = [name for name in names if not (folder / name).exists()]
    for name in new:
        write_bytes(folder / name, (workflow_folder() / name).read_bytes())
    return [folder / name for name in new]
