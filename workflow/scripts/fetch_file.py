"""Put one public file in data/raw/, or record why it is missing. That fails the run only if it is `strict`."""

from pathlib import Path

from setpack.errors import InputError
from setpack.experiment.datasets.download import FetchError, fetch
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import Record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.workspace.checksums import checksum


def main(plan: Plan, instance: str, output: str) -> None:
    planned = plan.instances[instance]
    found = obtain(plan, Path(planned.path), **planned.download or {})
    if "reason" in found and plan.config["strict"]:
        raise InputError(
            f"strict is on, and {planned.name} is missing: {found['reason']}. To mend it: {found['remedy']}"
        )
    print(found.get("reason", f"{planned.path} matches the manifest"))
    retry = "its file was missing" if "reason" in found else None
    save_record(output, found | made_with(plan.supply_settings(instance), inputs=[planned.path], retry=retry))


def obtain(plan: Plan, target: Path, sha256: str, page: str | None, urls: list[str]) -> Record:
    in_mirror = Path(target.parent.name, target.name)
    mirrored = Path(plan.mirror).expanduser() / in_mirror if plan.mirror else None
    try:
        if not target.exists():
            print("from", fetch(target, sha256, mirrored=mirrored, page=page, urls=urls, offline=plan.offline))
    except FetchError as error:
        address = page or next(iter(urls), "its authors")
        remedy = f"get it from {address} and save it as {target}, or set SETPACK_MIRROR to a folder with {in_mirror}"
        return {"reason": f"could not be fetched: {error}", "remedy": remedy}
    if checksum(target) != sha256:
        remedy = "delete it to have it fetched again; to solve the edited file, move it out of data/raw"
        return {"reason": f"{target} no longer matches its checksum in the manifest", "remedy": remedy}
    return {"sha256": sha256}


if __name__ == "__main__":
    run_script(main)
