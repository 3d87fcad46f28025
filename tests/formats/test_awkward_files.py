"""The collection of files that were once misread, if it lies beside the mirror: `inputs/expected.csv` lists them."""

import csv
import json
import os
import shlex
from pathlib import Path

import pytest

from setpack.cli.main import main

LISTING = Path(os.environ.get("SETPACK_MIRROR") or "no mirror").parent / "inputs" / "expected.csv"
HAS_LISTING = bool(os.environ.get("SETPACK_MIRROR")) and LISTING.is_file()
CASES = list(csv.DictReader(LISTING.read_text().splitlines())) if HAS_LISTING else []
NO_CASE = pytest.param({}, marks=pytest.mark.skip("needs inputs/expected.csv beside the folder of SETPACK_MIRROR"))


@pytest.mark.parametrize("case", CASES or [NO_CASE], ids=lambda case: f"{case.get('file')} {case.get('flags')}")
def test_each_file_is_read_doubted_or_refused_as_listed(case, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["solve", str(LISTING.parent / case["file"]), "--json", *shlex.split(case["flags"])])
    out, err = capsys.readouterr()
    if stopped.value.code == 2:
        assert case["must"] != "read", err
        assert case["file"] in err
        assert any(remedy in err for remedy in (["cell"] if case["must"] == "refuse" else ["--", "recalculate"])), err
        return
    result = json.loads(out)
    assert case["must"] != "refuse"
    assert result["objective"] == float(case["objective"]) or (case["must"] == "read-or-warn" and result["warnings"])
