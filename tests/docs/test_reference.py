"""The reference pages that are made from the code."""

import re

import pytest
import typer

from docs.tools.prose import docstring
from docs.tools.reference import FOLDER, pages
from nhdp import geo
from nhdp.cli import cli


@pytest.mark.parametrize("name", ["python.md", "commands.md", "geo.md"])
def test_the_page_is_what_the_code_gives(name):
    assert (FOLDER / name).read_text(encoding="utf-8") == pages()[name], "It is stale: run `make reference`."


def test_a_docstrings_arguments_become_a_list():
    text = "Fits ``y``\nwell.\n\nArgs:\n    y: The values,\n        in order.\n    **more: The rest."
    assert docstring(text) == [
        "Fits `y` well.",
        "Arguments:",
        "- `y`: The values, in order.\n- `**more`: The rest.",
    ]


def test_a_docstrings_example_keeps_its_lines():
    text = "Fits.\n\nExample:\n    >>> fit = nhdp.fit(y)\n    >>> fit.converged\n\nIt can be slow."
    assert docstring(text) == [
        "Fits.",
        "```python\n>>> fit = nhdp.fit(y)\n>>> fit.converged\n```",
        "It can be slow.",
    ]


def test_every_flag_of_a_command_stands_in_its_section_or_one_that_it_links_to():
    sections = {}
    for section in pages()["commands.md"].split("\n## ")[1:]:
        heading, _, text = section.partition("\n")
        sections[heading.strip("`").lower().replace(" ", "-")] = text
    for name, command in typer.main.get_command(cli).commands.items():
        own = sections[f"nhdp-{name}"]
        reached = own + "".join(sections[anchor] for anchor in re.findall(r"\(#([\w-]+)\)", own))
        flags = [each for each in command.params if each.param_type_name == "option" and not each.hidden]
        assert {each.opts[0] for each in flags} <= set(re.findall(r"(?m)^- `(--[\w-]+)", reached)), name


def test_a_shared_flag_is_described_once():
    descriptions = "".join(pages().values())
    assert descriptions.count("Lay H3 cells") == 1


def test_the_appendix_has_every_name_of_geo():
    assert set(re.findall(r"(?m)^- `(\w+)", pages()["geo.md"])) == set(geo.__all__)
