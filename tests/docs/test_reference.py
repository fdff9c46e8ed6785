"""The reference pages that are made from the code."""

import pytest

from docs.tools.prose import docstring
from docs.tools.reference import FOLDER, pages


@pytest.mark.parametrize("name", ["python.md", "commands.md"])
def test_the_page_is_what_the_code_gives(name):
    assert (FOLDER / name).read_text(encoding="utf-8") == pages()[name], "It is stale: run `make reference`."


def test_a_docstrings_arguments_become_a_list():
    text = "Fits ``y``\nwell.\n\nArgs:\n    y: The values,\n        in order.\n    **more: The rest."
    assert docstring(text) == [
        "Fits `y` well.",
        "Arguments:",
        "- `y`: The values, in order.\n- `**more`: The rest.",
    ]
