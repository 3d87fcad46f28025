"""Check every result on one instance against the instance, with no solver, and record those that do not hold."""

from setpack.experiment import layout
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import find_record, load_record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.verification import reject_false_results
from setpack.formats import binary


def main(plan: Plan, instance: str, results: list[str], output: str) -> None:
    rejected = {}
    if "reason" not in load_record(layout.record_of(instance)):
        rejected = reject_false_results(binary.load(instance), {path: find_record(path) or {} for path in results})
    for path in results:
        print(path, rejected.get(path, "checked"))
    save_record(output, {"rejected": rejected} | made_with(plan.verify_settings(), inputs=[instance, *results]))


if __name__ == "__main__":
    run_script(main)
