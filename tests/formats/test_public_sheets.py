"""Sheets as buyers keep them, if they lie beside the mirror: `sheets/expected.csv` lists them."""

import csv
import json
import os
import shlex
from pathlib import Path

import pytest
import yaml

from setpack.cli.main import main

FOLDER = Path(os.environ.get("SETPACK_MIRROR") or "no mirror").resolve().parent / "sheets"
HAS_LISTING = bool(os.environ.get("SETPACK_MIRROR")) and (FOLDER / "expected.csv").is_file()
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())) if HAS_LISTING else []
pytestmark = pytest.mark.skipif(not HAS_LISTING, reason="needs sheets/expected.csv beside the folder of SETPACK_MIRROR")

# What a user changes in the saved guess. The roles in `columns` join those that are there.
EDITS = {
    "compliance.csv": {"where": {"Technically Compliant": ["Yes"]}},
    "capacity.csv": {"columns": {"Quantity Offered": "capacity"}, "divisible": True},
    "grid_zero.csv": {"no_bid": [0]},
    "fuel_surcharge.csv": {"price": "price * (1 + [Fuel Surcharge %])"},
    "discount_note.csv": {
        "discounts": [{"bidder": "Norvik Supply", "percent": 8, "items": ["Lot 1", "Lot 2"], "from_units": "all"}]
    },
    "discount_row.xlsx": {
        "not_bids": ["Discount if all lots awarded"],
        "discounts": [
            {"bidder": "Norvik Supply", "percent": 6, "from_units": "all"},
            {"bidder": "Altamar Industrial", "percent": 3, "from_units": "all"},
        ],
    },
    "german.csv": {
        "columns": {"Los": "item", "Bieter": "bidder", "Angebotssumme netto": "ignore", "Wertungssumme": "price"}
    },
    "french.csv": {
        "columns": {"Candidat": "bidder", "Montant HT": "price", "TVA": "ignore", "Montant TTC": "ignore"},
        "bidders_in": "column",
        "each": [],
    },
    "lot_lines.csv": {"columns": {"Lot": "package"}},
    "price_beside_quantity.csv": {"columns": {"Price": "rate"}},
}


@pytest.fixture
def run(capsys, monkeypatch):
    """The JSON of a command, in which a refusal is the one warning."""
    monkeypatch.chdir(FOLDER)

    def run(command, file, flags="", *more):
        with pytest.raises(SystemExit) as stopped:
            main([command, *sorted(map(str, Path().glob(file))), "--json", *shlex.split(flags), *more])
        out, err = capsys.readouterr()
        return {"objective": None, "warnings": [err]} if stopped.value.code == 2 else json.loads(out)

    return run


def listed(must):
    cases = [(case["file"], case["flags"], float(case["objective"])) for case in CASES if case["must"] == must]
    return pytest.mark.parametrize(("file", "flags", "objective"), cases)


@listed("read")
def test_an_ordinary_sheet_needs_no_layout(run, file, flags, objective):
    result = run("solve", file, flags)
    assert (result["objective"], result["warnings"]) == (objective, [])
    assert file != "rfp.xlsx" or result["baseline"] == 14_216_774


@listed("layout")
def test_a_doubtful_sheet_points_to_a_layout_and_a_few_edits_settle_it(run, file, flags, objective, tmp_path):
    guessed, saved = run("solve", file, flags), tmp_path / "layout.yaml"
    assert guessed["objective"] == objective or any("--save-layout" in warning for warning in guessed["warnings"])
    run("info", file, flags, "--save-layout", str(saved))
    layout, edits = yaml.safe_load(saved.read_text("utf-8")), EDITS.get(file, {})
    saved.write_text(yaml.safe_dump(layout | edits | {"columns": layout["columns"] | edits.get("columns", {})}))
    result = run("solve", file, flags, "--layout", str(saved))
    assert (result["objective"], result["warnings"]) == (objective, [])


@pytest.mark.parametrize(
    ("file", "objectives", "word"),
    [
        ("struck_by_style.ods", [48], "struck"),
        ("struck_by_condition.xlsx", [48, 99], "struck"),
        ("comment_and_chart.xls", [99], "comment"),
        ("comment.ods", [99], "comment"),
    ],
)
def test_what_a_value_does_not_show_gets_a_warning(run, file, objectives, word):
    result = run("solve", file)
    assert result["objective"] in objectives
    assert any(word in warning for warning in result["warnings"])
    assert file != "comment.ods" or len(result["warnings"]) == 1
