"""Builds fluxmap's wheel for pip (PEP 517).

It needs nothing from a package index, so that `pip install` works with Debian's tools alone.
"""

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator
from pathlib import Path


def _version() -> str:
    return str(re.findall(r"project\(fluxmap VERSION (\S+)", Path("CMakeLists.txt").read_text())[0])


def _metadata() -> bytes:
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {_version()}",
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {name}" for name in project["dependencies"]),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def _build_and_install(prefix: Path) -> None:
    folder = "build-wheel"
    options = [
        f"-DPython_EXECUTABLE={sys.executable}",
        "-DCMAKE_COMPILE_WARNING_AS_ERROR=OFF",
        "-DCMAKE_INSTALL_LIBDIR=lib",
        "-DFLUXMAP_BUILD_TESTS=OFF",
    ]
    if not all(shutil.which(tool) for tool in ("cmake", "ninja", "ccache", "ld.lld")):
        sys.exit("The build tools are missing. Run `scripts/setup build` in a checkout first.")
    jobs = str(len(os.sched_getaffinity(0)))
    for arguments in (
        ["--preset", "default", "--fresh", "-B", folder, *options],
        ["--build", folder, "--parallel", jobs],
        ["--install", folder, "--prefix", str(prefix), "--strip"],
    ):
        environment = {"CCACHE_BASEDIR": str(Path.cwd()), **os.environ}
        subprocess.run(["cmake", *arguments], check=True, env=environment)


def _package_files(prefix: Path) -> Iterator[tuple[str, Path]]:
    """Yield each file's name in the wheel, where the package takes the place of the prefix."""
    yield "fluxmap/lib/libfluxmap.so.1", prefix / "lib/libfluxmap.so.1"
    for path in prefix.glob("lib/python*/dist-packages/fluxmap/*"):
        yield f"fluxmap/{path.name}", path
    for path in [*prefix.glob("lib/fluxmap/*"), *prefix.glob("share/fluxmap/cases/**/*")]:
        if path.is_file():
            yield f"fluxmap/{path.relative_to(prefix)}", path


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}\n"


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: object = None
) -> str:
    """Let pip look at the dependencies before the long build."""
    folder = Path(metadata_directory, f"fluxmap-{_version()}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_bytes(_metadata())
    return folder.name


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None
) -> str:
    """Compile everything, and return the wheel's name."""
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    info = f"fluxmap-{_version()}.dist-info"
    file = Path(wheel_directory, f"fluxmap-{_version()}-{tag}.whl")
    with tempfile.TemporaryDirectory() as prefix:
        _build_and_install(Path(prefix))
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as wheel:
            for name, path in _package_files(Path(prefix)):
                wheel.write(path, name)
            wheel.write("LICENSE", f"{info}/LICENSE")
            wheel.writestr(f"{info}/METADATA", _metadata())
            wheel.writestr(
                f"{info}/WHEEL",
                f"Wheel-Version: 1.0\nGenerator: fluxmap\nRoot-Is-Purelib: false\nTag: {tag}\n",
            )
            lines = [_record_line(name, wheel.read(name)) for name in wheel.namelist()]
            wheel.writestr(f"{info}/RECORD", "".join(lines) + f"{info}/RECORD,,\n")
    return file.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Pack the sources, and return the archive's name."""
    stem = f"fluxmap-{_version()}"
    with (
        tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive,
        tempfile.NamedTemporaryFile(buffering=0) as metadata,
    ):
        for path in sorted(Path().iterdir()):
            if not path.name.startswith((".", "build", "dist")):
                archive.add(path, f"{stem}/{path.name}")
        metadata.write(_metadata())
        archive.add(metadata.name, f"{stem}/PKG-INFO")
    return f"{stem}.tar.gz"
