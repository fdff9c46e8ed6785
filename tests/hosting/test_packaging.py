"""What leaves a checkout in a wheel, a source archive or a Docker image, and where it can be installed."""

import ast
import configparser
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib.metadata import packages_distributions

import pytest
from docker.utils.build import exclude_paths

from nhdp.folders import APP_FOLDER
from nhdp.platforms import obstacle

STRAYS = [
    ".streamlit/secrets.toml",
    "pages/.streamlit/secrets.toml",
    "data/sample_city/incidents_real.csv.gz",
    "nhdp/geo/incidents.csv",
    "docs/hosting/environment",
    "export.csv",
]


@pytest.fixture
def checkout(tmp_path):
    """With private files lying about, and no .gitignore to rely on."""
    folder = shutil.copytree(
        APP_FOLDER,
        tmp_path / "checkout",
        ignore=shutil.ignore_patterns(".venv", ".git*", ".*_cache", "tests"),
    )
    for name in STRAYS:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("PRIVATE-CONTENT")
    return folder


def built(folder):
    subprocess.run([sys.executable, "-m", "hatchling", "build"], cwd=folder, check=True, capture_output=True)
    with (
        zipfile.ZipFile(next(folder.glob("dist/*.whl"))) as wheel,
        tarfile.open(next(folder.glob("dist/*.gz"))) as source,
    ):
        return {name: wheel.read(name) for name in wheel.namelist()}, [
            source.extractfile(each).read() for each in source
        ]


def test_no_stray_file_is_packaged_and_the_docker_context_builds_the_same_wheel(checkout, tmp_path):
    context = exclude_paths(
        str(checkout), re.findall(r"(?m)^[^#\n].*", (checkout / ".dockerignore").read_text())
    )
    sent = [name for name in context if (checkout / name).is_file()]
    for name in sent:
        (tmp_path / "context" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(checkout / name, tmp_path / "context" / name)
    wheel, source = built(checkout)
    assert b"PRIVATE-CONTENT" not in [
        *wheel.values(),
        *source,
        *((checkout / name).read_bytes() for name in sent),
    ]
    assert {"nhdp/_app/app.py", "nhdp/_app/.streamlit/config.toml", "nhdp/_app/pages/1_Data.py"} <= set(wheel)
    assert built(tmp_path / "context")[0] == wheel


def test_every_imported_package_is_declared():
    project = tomllib.loads((APP_FOLDER / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = [
        *project["dependencies"],
        *(project["optional-dependencies"][name][0] for name in ("arviz", "cluster")),
    ]
    declared = {re.match(r"[\w-]+", each)[0].lower() for each in listed}
    imported = set()
    for path in (APP_FOLDER / "nhdp").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                )
                imported |= {name.partition(".")[0] for name in names}
    owners = packages_distributions()
    outside = imported - sys.stdlib_module_names - {"nhdp"}
    assert [
        name for name in outside if not declared & {each.lower().replace("_", "-") for each in owners[name]}
    ] == []


@pytest.mark.parametrize(
    ("python", "build", "macos", "why"),
    [
        ((3, 11), "win-amd64", "", ""),
        ((3, 14), "macosx-arm64", "15.1", ""),
        ((3, 13), "linux-aarch64", "", ""),
        ((3, 10), "linux-x86_64", "", "This is Python 3.10"),
        ((3, 15), "win-amd64", "", "This is Python 3.15"),
        ((3, 13), "macosx-x86_64", "14.2", "This Python is for Intel Macs"),
        ((3, 13), "macosx-arm64", "13.6", "This is macOS 13.6"),
        ((3, 13), "win-arm64", "", "This Python is for Windows on ARM"),
    ],
)
def test_a_system_without_packages_is_told_why(python, build, macos, why):
    assert obstacle(python, build, macos).partition(",")[0] == why


def test_the_service_is_capped_and_outlives_a_killed_fit():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(APP_FOLDER / "docs" / "hosting" / "nhdp.service")
    assert {"memorymax", "cpuquota"} <= set(unit["Service"])
    assert unit["Service"]["OOMPolicy"] == "continue"
