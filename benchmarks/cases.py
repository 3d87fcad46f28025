"""The files that the benchmarks run on: the manifest's, and those that only the mirror has."""

import os
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from setpack.experiment.datasets.download import fetch
from setpack.experiment.datasets.manifest import load_manifest

ROOT = Path(__file__).parent.parent
GROUPS = {
    "packing": ["emse/*", "lau-goh/*", "cats/*", "sandholm/*"],
    "general": ["covering/*", "partitioning/*", "multi-unit/*", "freight/*"],
}
# From Chu and Beasley (1998).
KNAPSACK_VALUES = {"cb5.100-00.lp": 24381, "cb10.250-00.lp": 59187, "cb30.500-00.lp": 115868}


class Case(NamedTuple):
    dataset: str
    name: str
    path: Path
    options: dict
    best_known: float | None = None


def cases(patterns):
    """Those whose `dataset/name` matches a pattern, or is in one of the `GROUPS`, fetched if need be."""
    patterns = [each for pattern in patterns for each in GROUPS.get(pattern, [pattern])]
    mirror, offline = os.environ.get("SETPACK_MIRROR"), os.environ.get("SETPACK_OFFLINE") == "1"

    def wanted(dataset, name):
        return any(fnmatch(f"{dataset}/{name}", pattern) for pattern in patterns)

    for dataset, listed in load_manifest(ROOT / "data/manifest.yaml").datasets.items():
        for name, known in listed.files.items():
            if wanted(dataset, name):
                path, mirrored = ROOT / "data/raw" / dataset / name, Path(mirror, dataset, name) if mirror else None
                if not path.exists():
                    fetch(path, known.sha256, mirrored=mirrored, page=listed.page, urls=known.urls, offline=offline)
                yield Case(dataset, name, path, known.options, known.best_known)
    yield from (case for case in (_unlisted(Path(mirror)) if mirror else []) if wanted(case.dataset, case.name))


def _unlisted(mirror):
    for dataset in ("multi-unit", "cats-standard"):
        for path in sorted(mirror.glob(f"{dataset}/*")):
            yield Case(dataset, path.name, path, {}, KNAPSACK_VALUES.get(path.name))
    for folder in sorted(mirror.glob("freight/*")):
        yield Case("freight", folder.name, folder / "bids.csv", {"buy": True})
        yield Case(
            "freight", f"{folder.name}-rules", folder / "bids.csv", {"buy": True, "rules": str(folder / "rules.yaml")}
        )
