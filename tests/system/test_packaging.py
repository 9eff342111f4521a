"""Each way of installing, and the Python that `make` chooses."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from benchmarks.installation import Installation
from tests.conftest import unavailable
from tests.data import EXAMPLES, ROOT
from tests.system.test_spine import all_three_job_types_pass

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")
AS_IT_IS = ("--no-deps", "--no-build-isolation", "--no-index")


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """The files that git would track, as they now stand, committed to a repository of their own."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        unavailable("this is not a git checkout")
    folder = tmp_path / "checkout"
    names = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    author = "-c user.name=Test -c user.email=test@example.org"
    for command in ("init", "add .", f"{author} commit -m All"):
        run("git", *command.split(), cwd=folder)
    return folder


@pytest.fixture
def own_folder(tmp_path):
    """A user's, with modules named like Evenhand's parts, and an environment without Evenhand."""
    venv.create((folder := tmp_path / "own") / ".venv", symlinks=True)
    # This borrows the dependencies, but not the editable install: that is a .pth file of its own.
    [packages] = folder.glob(".venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    for name in ("solver", "web", "worker", "store", "formats", "audit", "migrations"):
        (folder / f"{name}.py").write_text(f"raise SystemExit('{name}.py is my own')")
    shutil.copytree(EXAMPLES, folder / "examples")
    return folder


def install(folder, *what):
    """Returns the file from which a script in the folder now gets the solver."""
    run(*PIP, "--python", ".venv/bin/python", "install", *AS_IT_IS, *what, cwd=folder)
    (folder / "script.py").write_text(
        "import evenhand, evenhand.solver\n"
        "assert evenhand.solve(evenhand.load('examples/flat-chores.json')).certificate.fair\n"
        "print(evenhand.solver.__file__)"
    )
    return run(".venv/bin/python", "script.py", cwd=folder)


def contents(folder):
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.slow
def test_the_sdist_and_a_git_url_give_one_package_that_runs_the_readme(checkout, own_folder):
    # This makes the sdist, and then the wheel from that.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", own_folder, cwd=checkout)
    run(*PIP, "wheel", *AS_IT_IS, f"git+{checkout.as_uri()}", cwd=checkout.parent)
    assert (files := contents(own_folder)) == contents(checkout.parent)
    assert {re.split("[/-]", name)[0] for name in files} == {"evenhand"}
    shutil.rmtree(checkout)
    assert install(own_folder, *own_folder.glob("*.whl")).startswith(str(own_folder))

    commands = re.findall(r"^\.venv/bin/evenhand .*", (ROOT / "README.md").read_text(), re.M)
    assert len(commands) >= 3
    for command in commands:
        run(*shlex.split(command, comments=True), cwd=own_folder)

    with Installation(own_folder, program=[str(own_folder / ".venv/bin/evenhand")]) as site:
        site.serve()
        assert all_three_job_types_pass(site.client())
        visitor = site.visitor()
        assert "Aunt Edith" in visitor.post("/examples/inheritance").text
        assert "Sortable" in visitor.get("/static/vendor/sortable.min.js").text
        assert visitor.get("/api/v1/openapi.json").json()["components"]["schemas"]["Problem"]


@pytest.mark.slow
def test_an_editable_install_runs_the_checkout(checkout, own_folder):
    assert install(own_folder, "--editable", checkout).startswith(str(checkout))


@pytest.mark.slow
def test_a_clone_without_links_builds_the_same_wheel_and_runs_in_place(checkout, own_folder):
    run("git", "clone", "-c", "core.symlinks=false", checkout, "flat", cwd=checkout.parent)
    flat = checkout.parent / "flat"
    assert (flat / "evenhand/solver").is_file()
    for folder in (checkout, flat):
        run(*PIP, "wheel", *AS_IT_IS, ".", cwd=folder)
    assert (files := contents(flat)) == contents(checkout)
    assert {"evenhand/web/app.py", "evenhand/examples/inheritance.json"} <= set(files)
    assert any(name.endswith("licenses/LICENSE") for name in files)

    assert install(own_folder, "--editable", flat).startswith(str(flat))
    with Installation(own_folder, program=[str(own_folder / ".venv/bin/evenhand")]) as site:
        site.start("web", "--port", site.port)
        site.wait_until_ready(workers=0)
        assert "Aunt Edith" in site.visitor().post("/examples/inheritance").text


@pytest.mark.parametrize("name", ["build", "run", "dev"])
def test_every_pin_has_hashes_and_names_no_host(name):
    pins = (ROOT / f"requirements/{name}.txt").read_text().replace("\\\n", "").splitlines()
    assert pins
    for pin in pins:
        assert re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+?)?( +--hash=sha256:[0-9a-f]{64})+", pin)


def test_make_passes_over_a_python_that_will_not_do_and_says_why(tmp_path):
    if not shutil.which("make"):
        unavailable("make is not installed")
    for name, pretence in {
        "new": "sys.version_info = (3, 15, 0)",
        "aged": "sqlite3.sqlite_version_info = (3, 31, 1)",
        "good": "pass",
    }.items():
        (tmp_path / name).write_text(
            f"#!{sys.executable}\nimport runpy, sqlite3, sys\n{pretence}\n"
            f"print({name!r}, 'is chosen') if 'venv' in sys.argv else runpy.run_path(sys.argv[1])"
        )
        (tmp_path / name).chmod(0o700)

    def make(pythons):
        command = ["make", f"VENV={tmp_path}", f"{tmp_path}/bin/python", f"PYTHON={pythons}"]
        path = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
        return subprocess.run(command, cwd=ROOT, env=path, capture_output=True, text=True)

    assert make("absent new aged good").stdout == "good is chosen\n"
    refusal = make("absent new aged")
    assert refusal.returncode
    assert "needs Python 3.11 to 3.14" in refusal.stderr
    assert "new will not do: it is version" in refusal.stderr
    assert "aged will not do: its SQLite" in refusal.stderr


def test_make_lowest_tests_the_very_bounds_that_are_declared():
    lines = map(Requirement, (ROOT / "requirements/lowest.txt").read_text().splitlines())
    pinned = {(pin.name, Version(str(pin.specifier).removeprefix("=="))) for pin in lines}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    bounds = {
        (canonicalize_name(Requirement(line).name), Version(re.search(r">=([\w.]+)", line)[1]))
        for line in declared
    }
    assert bounds - pinned == set()
