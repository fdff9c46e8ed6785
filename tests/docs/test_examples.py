"""The notebook and the tutorial's command, run as a reader would run them."""

import re
import shlex
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from nhdp.folders import APP_FOLDER

DOCS = APP_FOLDER / "docs"


def notebook():
    return nbformat.read(DOCS / "example.ipynb", as_version=4)


def test_the_notebook_is_stored_without_outputs():
    code = [cell for cell in notebook().cells if cell.cell_type == "code"]
    assert {(len(cell.outputs), cell.execution_count) for cell in code} == {(0, None)}


@pytest.mark.slow
def test_the_notebook_runs_and_writes_its_report(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)  # importing Streamlit sets it
    ran = NotebookClient(notebook(), timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in ran.cells for output in cell.get("outputs", [])]
    assert any("hides 5 hot spots" in each.get("text/html", "") for each in shown)
    assert any("image/png" in each for each in shown)
    assert "synthetic" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_tutorials_command_prints_what_the_tutorial_quotes(tmp_path):
    blocks = re.findall(r"(?ms)^```\w*\n(.*?)^```", (DOCS / "tutorial.md").read_text(encoding="utf-8"))
    command, quoted = blocks[-3:-1]
    words = shlex.split(command.replace("\\\n", ""))
    words[words.index("--out") + 1] = str(report := tmp_path / "report.html")
    printed = subprocess.check_output([sys.executable, "-m", *words], cwd=APP_FOLDER, text=True)
    assert quoted in printed
    assert report.is_file()
