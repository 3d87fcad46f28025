"""Put one public file in place, or record why it is missing. A missing file does not stop the run."""

from collections.abc import Sequence
from pathlib import Path

from setpack.experiment.datasets.download import FetchError, fetch
from setpack.experiment.job_files import save_record
from setpack.support.checksums import file_sha256


def fetch_file(
    output: str, path: str, sha256: str, page: str | None, urls: Sequence[str], mirror: str | None, offline: bool
) -> None:
    target = Path(path)
    in_mirror = Path(target.parent.name, target.name)
    receipt = {"sha256": sha256}
    try:
        if not target.exists():
            mirrored = Path(mirror).expanduser() / in_mirror if mirror else None
            print(f"{path} came from", fetch(target, sha256, mirrored=mirrored, page=page, urls=urls, offline=offline))
    except FetchError as error:
        address = page or next(iter(urls), "its authors")
        remedy = f"get it from {address} and save it as {path}, or set SETPACK_MIRROR to a folder with {in_mirror}"
        receipt = {"reason": f"could not be fetched: {error}", "remedy": remedy}
    else:
        if file_sha256(target) != sha256:
            receipt = {
                "reason": f"{path} no longer matches its checksum in the manifest",
                "remedy": "delete it to have it fetched again; to solve the edited file, move it out of data/raw",
            }
    print(receipt.get("reason", f"{path} matches the manifest"))
    save_record(output, receipt)
