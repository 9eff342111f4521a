import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from benchmarks.installation import Installation
from tests.conftest import unavailable
from tests.data import ROOT
from tests.system.test_spine import all_three_job_types_pass


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.fixture
def checkout(tmp_path):
    """The files that git would track, as they now stand, committed to a repository of their own."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        unavailable("this is not a git checkout")
    folder = tmp_path / "checkout"
    for name in run(
        "git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT
    ).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.org",
        "commit",
        "-m",
        "All",
        cwd=folder,
    )
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_serves_from_an_empty_folder(tmp_path, checkout, source):
    target = f"git+{checkout.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", cwd=checkout)
        [target] = (checkout / "dist").glob("*.whl")
    venv.create(environment := tmp_path / "environment")
    python = environment / "bin/python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        target,
        cwd=tmp_path,
    )
    shutil.rmtree(checkout)
    # This borrows the dependencies, but not the editable install: that is a .pth file of its own.
    [packages] = environment.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run(
        python, "-c", "import evenhand.solver as s; print(s.__file__)", cwd=tmp_path
    ).startswith(str(packages))

    with Installation(tmp_path / "empty", program=[str(environment / "bin/evenhand")]) as site:
        site.serve()
        assert all_three_job_types_pass(site.client())
        visitor = site.visitor()
        assert "Aunt Edith" in visitor.post("/examples/inheritance").text
        assert "Sortable" in visitor.get("/static/vendor/sortable.min.js").text
        assert visitor.get("/api/v1/openapi.json").json()["components"]["schemas"]["Problem"]
