"""Write the reference pages that are made from the code: ``python -m docs.tools.reference``."""

from pathlib import Path

from docs.tools.commands_page import commands_page
from docs.tools.geo_page import geo_page
from docs.tools.python_page import python_page

FOLDER = Path(__file__).resolve().parents[1] / "reference"
_NOTICE = "<!-- Made from the code by `make reference`. Change the code, not this page. -->"


def pages() -> dict[str, str]:
    blocks = {"python.md": python_page(), "commands.md": commands_page(), "geo.md": geo_page()}
    # The notice comes second, since MkDocs takes a page's title from its first line.
    return {name: "\n\n".join([next(page), _NOTICE, *page]) + "\n" for name, page in blocks.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
