"""Read one raw file into the store of canonical instances, which are named by their content alone."""

from typing import Any

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.stages.protocol import load_record, save_record
from setpack.formats import binary
from setpack.formats.registry import read
from setpack.support.checksums import KEY_LENGTH, file_sha256


def import_instance(
    output: str, path: str, reading: dict[str, Any], sha256: str | None = None, receipt: str | None = None
) -> None:
    """The file's checksum is `sha256`, or is in the `receipt` of the job that supplied it."""
    supplied = {"sha256": sha256} if receipt is None else load_record(receipt)
    if "reason" in supplied:
        save_record(output, supplied)
        return
    instance = read(path, **reading)
    if file_sha256(path) != supplied["sha256"]:
        raise InputError("changed while the run was going; start it again", path)
    content_hash = instance.content_hash()
    canonical = layout.CANONICAL.format(instance=content_hash[:KEY_LENGTH])
    size = {"bids": instance.n_bids, "items": instance.n_items, "pairs": len(instance.bid_items)}
    binary.save(instance, canonical)
    save_record(layout.facts_of(canonical), size)
    save_record(output, {"canonical": canonical, "instance_hash": content_hash, **size})
    print(f"stored {instance} as {canonical}")
