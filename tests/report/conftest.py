import pytest

from setpack.report.build import build_report
from tests.report.made_up import study


@pytest.fixture(scope="session")
def full_report(tmp_path_factory):
    """The folder of a report with twelve methods, two seeds, and something in every section."""
    run = study(15, seeds=(0, 1))
    run["missing"] = [{"instance": "far<away>", "reason": "the network is off", "remedy": "Set SETPACK_MIRROR"}]
    run["contradictions"] = ["random_100_01: two different optima"]
    folder = tmp_path_factory.mktemp("report")
    build_report(run, folder, previous=study(14, seeds=(0, 1), luck=1))
    return folder
