"""Write one built-in example or PBP auction as an OR-Library file."""

from typing import Any

from setpack.examples import EXAMPLES
from setpack.experiment.datasets.pbp import generate_pbp
from setpack.experiment.stages.protocol import save_record
from setpack.formats.registry import write
from setpack.support.checksums import file_sha256


def generate_file(output: str, path: str, recipe: dict[str, Any]) -> None:
    instance = EXAMPLES[recipe["example"]]() if "example" in recipe else generate_pbp(**recipe)
    write(instance, path, "orlib")
    print(f"wrote {instance} to {path}")
    save_record(output, {"path": path, "sha256": file_sha256(path)})
