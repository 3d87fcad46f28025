import pytest

from tests.workflow.project import Project, copy_repository


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "my project", copy_repository(tmp_path / "code"))
