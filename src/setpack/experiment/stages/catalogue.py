"""List the instances that are there to be solved. Only now are their contents, and so the solves' keys, known."""

from setpack.errors import InputError
from setpack.experiment.job_files import load_record, save_record


def list_instances(output: str, receipts: list[str], strict: bool) -> None:
    instances = [load_record(receipt) for receipt in receipts]
    missing = [f"  {facts['reason']}\n    To mend it: {facts['remedy']}" for facts in instances if "reason" in facts]
    if strict and missing:
        raise InputError("\n".join(["strict is on, and files are missing:", *missing]))
    print(f"{len(instances) - len(missing)} of {len(instances)} instances are there")
    save_record(output, {"instances": instances})
