from pathlib import Path

import pytest

import setpack
from setpack.experiment.config.settings import load_settings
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
