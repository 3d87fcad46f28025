import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ["SETPACK_OFFLINE"] = "1"
# Tests change folder, so a relative mirror is resolved once.
if os.environ.get("SETPACK_MIRROR"):
    os.environ["SETPACK_MIRROR"] = str(Path(os.environ["SETPACK_MIRROR"]).resolve())


@pytest.fixture(scope="session")
def kernels():
    """Once they are loaded, `auto` uses them for small auctions too."""
    from setpack.methods import auto

    auto.prepare_general()


@pytest.fixture(scope="session")
def mirror():
    folder = os.environ.get("SETPACK_MIRROR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public benchmark files: set SETPACK_MIRROR")
    return Path(folder)
