"""The benchmark scripts still run, and the allocations that beat published values still hold."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import setpack
from setpack.auction.checks import check_claim, positions_of
from setpack.experiment.datasets.manifest import load_manifest

ROOT = Path(__file__).parent.parent


def output_of(script, *flags):
    command = [sys.executable, ROOT / "benchmarks" / script, *flags]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_the_peers_agree_with_auto(mirror):
    printed = output_of("peers.py", "--files", "cats/day2007*", "--solvers", "HiGHS", "SCIP", "auto")
    assert printed.count(" s ") >= 3
    assert "CONTRADICTION" not in printed


def test_the_certificate_benchmark_gives_a_row_for_each_format(mirror):
    printed = output_of("certificates.py", "cats-standard/scheduling-256-*")
    assert (printed.count("| optimality |"), "FAILED" in printed) == (2, False)


def test_the_clique_listings_agree():
    assert "the same" in output_of("cliques.py", "--bids", "30")


def test_the_scale_benchmark_gives_a_row_for_each_size():
    printed = output_of("scale.py", "--bids", "2000", "--time-limit", "0.2")
    assert "| 200 |" in printed
    assert "| 2,000 |" in printed


@pytest.mark.parametrize("record", sorted(ROOT.glob("benchmarks/records/*/*.json")), ids=lambda path: path.stem)
def test_a_record_holds_and_beats_the_published_value(record, mirror):
    claim, dataset = json.loads(record.read_text()), record.parent.name
    instance = setpack.read(mirror / dataset / record.stem)
    value = check_claim(instance, positions_of(instance, claim["winners"]), claim["objective"])
    assert value > load_manifest(ROOT / "data/manifest.yaml").datasets[dataset].files[record.stem].best_known


def test_the_twins_are_measured(mirror):
    assert "| 3 |" in output_of("twins.py", mirror / "cats-standard/matching-256-1000.txt.gz", "--discounts", "3")
