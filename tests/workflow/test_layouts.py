import pytest

from setpack.errors import InputError
from setpack.experiment.config.settings import load_settings
from setpack.experiment.datasets.manifest import Manifest
from setpack.experiment.history.relocation import Relocation
from setpack.experiment.planning.suites import list_sources
from tests.workflow.project import REPOSITORY, Project, solves

FILES = {
    "quotes/Ash.csv": "item,net,gross\nSand,14,15\nLime,9,10\n",
    "quotes/Elm.csv": "item,net,gross\nSand,12,16\nLime,10,11\n",
    "quotes/items.csv": "item\nSand\nLime\n",
    "form.yaml": "header_rows: [1]\nbidders_in: files\ncolumns: {item: item, net: price, gross: ignore}\n",
}
ENTRY = {"path": ["quotes/*.csv"], "options": {"buy": True, "layout": "form.yaml", "items": "quotes/items.csv"}}


def test_a_list_of_paths_is_one_instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quotes").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def files_of(*entries):
        settings = load_settings([REPOSITORY / "config.yaml"], {"suite": "none", "instances": list(entries)})
        return [source.files for source in list_sources(settings, Manifest.model_construct(datasets={}))]

    assert files_of(ENTRY, "quotes/Elm.csv") == [list(FILES), ["quotes/Elm.csv"]]
    assert len(files_of({"path": "quotes/Ash.csv", "options": {"items": "quotes/Ash.csv"}})) == 1
    with pytest.raises(InputError, match=r"no file matches 'Oak\.csv'"):
        files_of({"path": ["quotes/Ash.csv", "Oak.csv"]})


def test_a_restored_config_points_at_each_of_the_files():
    config = Relocation("/project", ["a.csv", "/other/b.csv"]).applied_to(
        {"instances": [{"path": ["a.csv", "/other/b.csv"]}]}
    )
    assert config["instances"] == [{"path": ["a.csv", "external/other/b.csv"]}]


@pytest.mark.slow
def test_an_edit_to_the_layout_or_to_any_file_solves_the_instance_again(tmp_path):
    project = Project(tmp_path / "project", REPOSITORY)
    for name, text in FILES.items():
        project.write(name, text)
    project.configure(instances=[ENTRY | {"name": "quotes"}], methods=["auto"]).run()
    assert project.optima() == {("quotes", "auto"): 21}
    assert not solves(project.run())

    project.write("form.yaml", FILES["form.yaml"].replace("net: price, gross: ignore", "net: ignore, gross: price"))
    assert "form.yaml changed" in project.command("status")
    project.run()
    assert project.optima() == {("quotes", "auto"): 25}

    project.write("quotes/Elm.csv", FILES["quotes/Elm.csv"].replace("16", "13"))
    project.run()
    assert project.optima() == {("quotes", "auto"): 23}
