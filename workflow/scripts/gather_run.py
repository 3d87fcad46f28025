"""Gather every verified result of the run into one document, and look for results that contradict each other."""

from setpack.experiment import layout
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import load_record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.gather import gather


def main(plan: Plan, records: list[str], output: str) -> None:
    def rejected(instance: str, _results: object) -> dict[str, str]:
        return load_record(plan.prefix + layout.VERIFIED.format(instance=instance))["rejected"]

    run = gather(plan, rejected)
    print(f"{len(run['runs'])} results, {len(run['contradictions'])} contradictions")
    save_record(output, {"run": run} | made_with(plan.gather_settings(), inputs=records))


if __name__ == "__main__":
    run_script(main)
