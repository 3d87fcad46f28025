"""Read one raw file, in whatever format, and store it as arrays that every later job loads at once."""

from setpack.experiment import layout
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import findings, load_record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.importing import read_snapshots
from setpack.formats import binary
from setpack.support.atomic import write_bytes


def main(plan: Plan, instance: str, output: str, receipt: str | None = None) -> None:
    """`receipt` is the record of the job that fetched or generated the file, unless the file is the user's."""
    planned = plan.instances[instance]
    supplied = findings(load_record(receipt)) if receipt else {}
    if "reason" in supplied:  # the later jobs pass over it, and the report says why
        write_bytes(output, b"")
        facts = supplied
    else:
        hashes = ({planned.path: supplied["sha256"]} if supplied else {}) | planned.file_hashes
        auction, warnings = read_snapshots(planned.path, planned.reading, hashes)
        binary.save(auction, output)
        print(*warnings, f"stored {auction} as {output}", sep="\n")
        facts = {"instance_hash": auction.content_hash(), "file_hashes": hashes, "warnings": warnings}
        facts |= {"bids": auction.n_bids, "items": auction.n_items, "pairs": len(auction.bid_items)}
        facts |= {"plain": auction.is_plain, "sums_whole_bids": auction.sums_whole_bids}
        facts |= {"sense": auction.sense, "kind": auction.kind}
    origin = made_with(plan.import_settings(instance), inputs=[receipt] if receipt else [], outputs=[output])
    save_record(layout.record_of(output), facts | origin)


if __name__ == "__main__":
    run_script(main)
