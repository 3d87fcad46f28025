"""`--certificate` on the command line."""

import errno
import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

BIDS = "bidder,items,price\nAda,A; B,20\nBen,B; C,21\nCy,A; C,22\nDee,C,1\n"


@pytest.fixture(params=["proof.txt", "proof.vipr"])
def proof(request, cli):
    Path("bids.csv").write_text(BIDS)
    assert cli("solve", "bids.csv", "--certificate", request.param, "-o", "result.json").status == 0
    return Path(request.param)


def test_verify_checks_optimality_with_no_solver_loaded(proof):
    command = [sys.executable, "-X", "importtime", "-m", "setpack", "verify", "bids.csv", "result.json"]
    done = subprocess.run([*command, "--certificate", proof], capture_output=True, text=True, check=True)
    assert "no allocation is worth more, by the certificate" in done.stdout
    assert not re.search(r"highspy|pulp|pyscipopt|numba|setpack\.engine", done.stderr)


def test_the_screen_and_the_documents_name_it_with_its_checksum(cli, proof):
    checksum = hashlib.sha256(proof.read_bytes()).hexdigest()
    stated = json.loads(Path("result.json").read_text())["certificate"]
    assert stated == {"path": proof.name, "sha256": checksum, "proves": "optimality", "bound": 22}
    screen = cli("solve", "bids.csv", "--certificate", proof, "-o", "award.html").out
    cli("solve", "bids.csv", "--certificate", proof, "-o", "award.xlsx")
    cells = str([list(sheet.values) for sheet in openpyxl.load_workbook("award.xlsx")])
    for text in (screen, Path("award.html").read_text(), cells):
        assert f"{proof} proves optimality" in text
        assert checksum in text


def test_a_wrong_certificate_exits_with_1_and_says_why(cli, proof):
    whole = proof.read_text()
    Path("other.csv").write_text(BIDS.replace("20", "19"))
    cli("solve", "other.csv", "--certificate", proof)
    wrong = {
        "another auction": proof.read_text(),
        "ends before the proof does": whole[: whole.rstrip().rindex("\n")],
        "multipliers do not": re.sub(r"(close \d+ r\d+:|G 1 0 { lin \d+ \d+ )-?", r"\g<1>99999", whole),
        "damaged": "\udcff",
    }
    for why, text in wrong.items():
        proof.write_text(text, errors="surrogateescape")
        status, _, err = cli("verify", "bids.csv", "result.json", "--certificate", proof)
        assert (status, why in err) == (1, True), err
    assert cli("verify", "bids.csv", "result.json", "--certificate", "missing.txt").status == 2


@pytest.mark.parametrize("name", [".", "bids.csv", "bids.csv/proof.txt", "result.json"])
def test_a_path_that_cannot_be_written_is_refused_before_solving(cli, name):
    Path("bids.csv").write_text(BIDS)
    status, out, _ = cli("solve", "bids.csv", "--certificate", name, "-o", "result.json")
    assert (status, out, Path("bids.csv").read_text()) == (2, "", BIDS)


def test_a_full_disk_costs_neither_the_answer_nor_the_old_certificate(cli, proof, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = proof.read_bytes()
    monkeypatch.setattr("shutil.copyfileobj", full)
    status, out, _ = cli("solve", "bids.csv", "--certificate", proof)
    assert (status, "Cy" in out, "could not be written (No space" in out) == (1, True, True)
    assert proof.read_bytes() == before
