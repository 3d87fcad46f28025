"""Write one built-in example or generated auction."""

from typing import Any

from setpack.examples import EXAMPLES
from setpack.experiment.datasets.generators import Recipe
from setpack.experiment.job_files import save_record
from setpack.formats.registry import write
from setpack.support.checksums import file_sha256


def generate_file(output: str, path: str, recipe: dict[str, Any]) -> None:
    if "example" in recipe:
        instance, format = EXAMPLES[recipe["example"]](), "orlib"
    else:
        instance, format = Recipe(**recipe).generate(), Recipe(**recipe).format
    write(instance, path, format)
    print(f"wrote {instance} to {path}")
    save_record(output, {"path": path, "sha256": file_sha256(path)})
