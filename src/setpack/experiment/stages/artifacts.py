"""Work that all of an instance's solves share, such as its conflict graph."""

from collections.abc import Callable

from setpack.experiment import layout, store
from setpack.experiment.job_files import Record, load_record, made_with, save_record
from setpack.experiment.planning.plan import Settings
from setpack.support.atomic import write_bytes
from setpack.support.checksums import key_of


def cache_artifact(instance: str, output: str, settings: Settings, make: Callable[[], Record], *, reuse: bool) -> None:
    """`make` writes the output and returns its facts. The instance of a missing file gets an empty one."""
    facts = {}
    if instance_hash := load_record(layout.record_of(instance)).get("instance_hash"):
        facts = store.take_or_make(store.artifact_path(instance_hash, key_of(settings)), output, make, reuse=reuse)
    else:
        write_bytes(output, b"")
    print(facts)
    save_record(layout.record_of(output), facts | made_with(settings, inputs=[instance], outputs=[output]))
