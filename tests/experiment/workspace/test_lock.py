import errno
import fcntl
import json

import pytest

from setpack import InputError
from setpack.experiment.workspace.lock import LOCK, project_lock


@pytest.fixture(autouse=True)
def without_file_locks(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", refuse)


def test_the_holder_is_asked_for_where_files_cannot_be_locked(tmp_path):
    with project_lock(tmp_path):
        holder = json.loads((tmp_path / LOCK).read_text())
        with pytest.raises(InputError, match="another run"), project_lock(tmp_path):
            pass
    (tmp_path / LOCK).write_text(json.dumps(holder | {"started": 0}))  # it died, and its id is in use again
    with project_lock(tmp_path):
        pass
    (tmp_path / LOCK).write_text(json.dumps(holder | {"host": "elsewhere"}))
    with pytest.raises(InputError, match="--unlock"), project_lock(tmp_path):
        pass
    with project_lock(tmp_path, unlock=True):
        assert json.loads((tmp_path / LOCK).read_text()) == holder
