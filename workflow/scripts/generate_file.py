"""Write one built-in example or generated auction to data/raw/."""

from setpack.examples import EXAMPLES
from setpack.experiment.datasets.generators import Recipe
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.workspace.checksums import checksum
from setpack.formats.registry import write


def main(plan: Plan, instance: str, output: str) -> None:
    path, recipe = plan.instances[instance].path, plan.instances[instance].recipe or {}
    if "example" in recipe:
        auction, format = EXAMPLES[recipe["example"]](), "orlib"
    else:
        auction, format = Recipe(**recipe).generate(), Recipe(**recipe).format
    write(auction, path, format)
    print(f"wrote {auction} to {path}")
    origin = made_with(plan.supply_settings(instance), outputs=[path])
    save_record(output, {"path": path, "sha256": checksum(path)} | origin)


if __name__ == "__main__":
    run_script(main)
