import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ |= {"SETPACK_OFFLINE": "1", "SETPACK_BACKGROUND": "0"}
# Tests change folder, so a relative mirror is resolved once.
if os.environ.get("SETPACK_MIRROR"):
    os.environ["SETPACK_MIRROR"] = str(Path(os.environ["SETPACK_MIRROR"]).resolve())


def pytest_collection_modifyitems(items):
    """Tracing slows Python by two fifths, and the long loops against brute force reach few lines of their own."""
    for item in items:
        if "brute_force" in item.name:
            item.add_marker(pytest.mark.no_cover)


@pytest.fixture(scope="session")
def kernels():
    """Once they are loaded, `auto` uses them for small auctions too."""
    from setpack.methods import auto

    auto.METHOD.prepare_for(plain=False)


@pytest.fixture(scope="session")
def mirror():
    folder = os.environ.get("SETPACK_MIRROR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public benchmark files: set SETPACK_MIRROR")
    return Path(folder)


@pytest.fixture
def outside(tmp_path_factory, monkeypatch):
    """A folder beyond a solver's private view, through which a test can talk to it. Solvers know it as $OUTSIDE."""
    folder = tmp_path_factory.mktemp("outside") / ".cache"  # which is not tracked
    folder.mkdir()
    monkeypatch.setenv("OUTSIDE", str(folder))
    return folder


@pytest.fixture(scope="session")
def observable(tmp_path_factory):
    from contextlib import chdir

    from setpack.examples import toy2
    from tests.experiment.own_solvers import script

    with chdir(tmp_path_factory.mktemp("observable")):
        (solver := script("echo 1")).solve(toy2(), "mine")
    if cause := solver.observed.unseen or solver.observed.no_view:
        pytest.skip(f"needs a system on which solvers can be observed in a private view: {cause}")
