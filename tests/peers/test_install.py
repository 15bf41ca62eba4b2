"""make install, make deb and a fresh clone each give something that works outside the checkout."""

import io
import os
import re
import shlex
import subprocess

import numpy as np
import pytest
from service import ROOT, Service

# What the make that runs these tests was given must not reach the ones that they run.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "SANITIZE", "BUILD", "PREFIX", "DESTDIR")
}


def run(*command, cwd=ROOT, **variables):
    result = subprocess.run(
        command, cwd=cwd, env=ENVIRONMENT | variables, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def make(*arguments, cwd=ROOT):
    return run("make", f"-j{os.cpu_count()}", *arguments, cwd=cwd)


def files_under(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def check_main_job(binary):
    sites = np.vstack([[[0, 0], [1, 0], [0, 1], [1, 1]], np.random.default_rng(1).random((500, 2))])
    survey = "".join(f"{x} {y} {1 + x + 2 * y}\n" for x, y in sites)
    with Service(binary=binary) as service:
        surface = service.request("POST", "/v1/surfaces", survey).json()["id"]
        service.restart()
        reply = service.request("GET", f"/v1/surfaces/{surface}/grid?nx=40&ny=30&format=csv")
    x, y, z = np.loadtxt(io.BytesIO(reply.body), delimiter=",", skiprows=1, unpack=True)
    assert len(z) == 1200
    np.testing.assert_allclose(z, 1 + x + 2 * y, atol=1e-6)


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a prefix")
    make("install", f"PREFIX={folder}")
    return folder


@pytest.fixture(scope="module")
def package():
    make("deb")
    return max(ROOT.glob("build/splined_*.deb"), key=os.path.getmtime)


@pytest.fixture(scope="module")
def unpacked(package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    run("dpkg-deb", "--extract", package, folder)
    return folder


def test_destdir_stages_five_files_and_uninstall_removes_them(tmp_path):
    make("install", f"DESTDIR={tmp_path}", "PREFIX=/opt/splined")
    assert files_under(tmp_path / "opt/splined") == [
        "bin/splined",
        "include/splined.h",
        "lib/libsplined.a",
        "lib/pkgconfig/splined.pc",
        "share/man/man1/splined.1",
    ]
    assert str(tmp_path) not in (tmp_path / "opt/splined/lib/pkgconfig/splined.pc").read_text()
    make("uninstall", f"DESTDIR={tmp_path}", "PREFIX=/opt/splined")
    assert files_under(tmp_path) == []


def test_the_man_page_has_every_line_of_help(prefix):
    page = run("man", "--local-file", prefix / "share/man/man1/splined.1", LC_ALL="C")
    flags = re.findall(r"^  (--.*)", run(prefix / "bin/splined", "--help"), re.MULTILINE)
    assert len(flags) > 20
    for line in flags:
        assert " ".join(line.split()) in " ".join(page.split())
    assert run(prefix / "bin/splined", "--version").strip() in page


def test_the_documented_program_builds_against_the_installed_library(prefix, tmp_path):
    page = (ROOT / "docs/library.md").read_text()
    (tmp_path / "example.c").write_text(re.search(r"```c\n(.*?)```", page, re.DOTALL)[1])
    search = str(prefix / "lib/pkgconfig")
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", "splined", PKG_CONFIG_PATH=search))
    strict = ["-std=c11", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    # The whole archive, so that no part of it may need a library that pkg-config leaves out.
    whole = ["-Wl,--whole-archive", prefix / "lib/libsplined.a", "-Wl,--no-whole-archive"]
    for extra in ([], whole):
        run("cc", *strict, "example.c", *extra, *flags, "-o", "example", cwd=tmp_path)
        assert run(tmp_path / "example") == "z = 0.625, dz/dx = 1.75\n"
    assert "z = 0.625, dz/dx = 1.75\n" in page


def test_the_library_exports_only_its_own_prefix(prefix):
    listing = run("nm", "--extern-only", "--defined-only", prefix / "lib/libsplined.a")
    symbols = re.findall(r"^[0-9a-f]+ \w (\S+)$", listing, re.MULTILINE)
    assert "spl_surface_build" in symbols
    assert [name for name in symbols if not name.startswith("spl_")] == []


def test_the_unpacked_package_runs_the_main_job(unpacked):
    check_main_job(unpacked / "usr/bin/splined")


def test_the_package_depends_on_each_library_that_it_loads(package, unpacked):
    depends = re.findall(r"(?:^|, )([^ ,\n]+)", run("dpkg-deb", "--field", package, "Depends"))
    provided = run("dpkg-query", "--listfiles", *depends)
    needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", unpacked / "usr/bin/splined"))
    assert len(needed) >= 5
    assert [name for name in needed if f"/{name}\n" not in provided] == []


def test_lintian_has_no_warning(package):
    run("lintian", "--fail-on", "error,warning", package)


def test_the_unit_is_valid_and_hardened(unpacked, tmp_path):
    text = (unpacked / "lib/systemd/system/splined.service").read_text()
    unit = tmp_path / "splined.service"
    unit.write_text(text.replace("=/usr/bin/", f"={unpacked}/usr/bin/"))
    run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
    run("systemd-analyze", "security", "--offline=true", "--threshold=15", unit)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_a_clone_installs_and_runs_the_main_job(tmp_path):
    run("git", "clone", "--quiet", ROOT.as_uri(), tmp_path / "clone")
    make("install", f"PREFIX={tmp_path}/usr", cwd=tmp_path / "clone")
    (tmp_path / "clone").rename(tmp_path / "moved")
    check_main_job(tmp_path / "usr/bin/splined")
