import json
import subprocess
from pathlib import Path

import pytest

import setpack
from setpack.experiment.config.settings import load_settings
from setpack.experiment.datasets.generators import Recipe
from setpack.experiment.datasets.pbp import generate_pbp


@pytest.mark.parametrize("name", ["auction.txt", "auction.json"])
def test_generate_writes_the_auction_of_its_seed(cli, name):
    assert cli("generate", name, "--items", 8, "--bids", 12, "--density", 0.3, "--seed", 5).status == 0
    assert setpack.read(name).prices.tolist() == generate_pbp(8, 12, 0.3, 5).prices.tolist()


def test_generate_writes_a_built_in_example(cli):
    assert "10 bids on 10 items" in cli("generate", "energy.txt", "--example", "energy").out
    assert setpack.read("energy.txt").prices[5] == 98.75


@pytest.mark.parametrize(
    ("flags", "message"), [(("--density", 2), "density must be"), (("--example", "enrgy"), "did you mean 'energy'")]
)
def test_generate_refuses_bad_flags_and_writes_nothing(cli, flags, message):
    outcome = cli("generate", "auction.txt", *flags)
    assert (outcome.status, list(Path().iterdir())) == (2, [])
    assert message in outcome.err


def test_init_writes_a_config_that_loads_and_never_replaces_one(cli):
    config = Path("new/config.yaml")
    assert cli("init", "new").status == 0
    assert load_settings([config]).config.suite == "paper"
    assert Path("new/profiles/slurm/config.yaml").is_file()

    config.write_text("suite: mine\n")
    assert cli("init", "new").status == 2
    assert config.read_text() == "suite: mine\n"


def test_run_outside_a_project_says_how_to_start_one(cli):
    outcome = cli("run", "--cores", 1)
    assert outcome.status == 2
    assert "setpack init" in outcome.err


@pytest.mark.parametrize(("name", "flags"), [("tender.csv", ["--buy"]), ("tender.json", []), ("tender", [])])
def test_a_generated_tender_is_read_back_as_a_tender(cli, name, flags):
    assert cli("generate", name, "--kind", "freight", "--items", 6, "--bids", 20).status == 0
    expected = setpack.solve(Recipe("freight", 6, 20, 0).generate(), "highs").objective
    assert json.loads(cli("solve", name, *flags, "--method", "highs", "--json").out)["objective"] == expected


def test_init_adds_to_a_gitignore_and_git_then_takes_the_history_and_nothing_derived(cli):
    Path(".gitignore").write_text("*.bak")
    assert cli("init").status == 0
    kept = ["bids.csv", "data/history/runs/1.json", "data/manifest.yaml"]
    for name in (*kept, "a.bak", "data/raw/a/b", "data/processed/a", "logs/a", "reports/a", ".snakemake/a"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()
    listed = subprocess.check_output("git init -q && git ls-files --others --exclude-standard", shell=True, text=True)
    written = [
        ".gitignore",
        "Snakefile",
        "config.yaml",
        *(f"profiles/{one}/config.yaml" for one in ("cluster", "default", "slurm")),
    ]
    assert sorted(listed.split()) == sorted(kept + written)
