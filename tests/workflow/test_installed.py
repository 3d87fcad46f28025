"""setpack installed in a new environment, with the source that it came from deleted."""

import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.workflow.project import OPTIMA, Project, copy_repository, environment

PIP_OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check")


def call(*command, **options):
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel_of(source):
    call(sys.executable, "-m", "hatchling", "build", "--target", "sdist", cwd=source)
    (sdist,) = source.glob("dist/*.tar.gz")
    call(sys.executable, "-m", "pip", "wheel", *PIP_OFFLINE, "--no-cache-dir", "--wheel-dir", source / "dist", sdist)
    return next(source.glob("dist/*.whl"))


def git_address_of(source):
    identity = ("-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), (*identity, "commit", "-m", "Copy")):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def new_environment(folder):
    """It borrows the libraries, since tests have no network. An editable setpack among them is not seen."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin"


@pytest.mark.parametrize("packaged", [wheel_of, git_address_of])
def test_init_and_run_give_a_report_in_a_folder_with_a_space_and_an_accent(tmp_path, packaged):
    source, commands = copy_repository(tmp_path / "source"), new_environment(tmp_path / "new env")
    call(commands / "python", "-m", "pip", "install", *PIP_OFFLINE, "--ignore-installed", packaged(source))
    shutil.rmtree(source)
    assert "new env" in call(commands / "python", "-c", "import setpack; print(setpack.__file__)")

    project = Project(tmp_path / "leilão de março", source)
    call(commands / "setpack", "init", project.folder)
    small = ("--config", "suite=none", "instances=energy,pb_100rnd0100", "methods=highs")
    call(commands / "setpack", "run", "--cores", "4", *small, cwd=project.folder)
    assert project.optima() == {("energy", "highs"): OPTIMA["energy"]}
    assert "pb_100rnd0100" in (project.folder / "reports/report.html").read_text()
