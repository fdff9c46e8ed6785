"""Docstrings and help texts as Markdown that reads well unrendered too."""

import re
import textwrap

WIDTH = 120
_ENTRY = re.compile(r"\s*(\*{0,2}\w+(?:, \w+)*): (.*)")


def paragraph(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        " ".join(text.replace("``", "`").split()),
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def bullet(code: str, text: str) -> str:
    return paragraph(f"`{code}`: {text}" if text else f"`{code}`", "- ", "  ")


def docstring(text: str | None) -> list[str]:
    """Its paragraphs. Lines of the form ``name: meaning`` become a list."""
    blocks = []
    for block in filter(None, (text or "").split("\n\n")):
        opening: list[str] = []
        entries: list[list[str]] = []
        for line in block.splitlines():
            if entry := _ENTRY.fullmatch(line):
                entries.append(list(entry.groups()))
            elif entries:
                entries[-1][1] += f" {line}"
            else:
                opening.append("Arguments:" if line == "Args:" else line)
        blocks += [paragraph(" ".join(opening)), "\n".join(bullet(*entry) for entry in entries)]
    return list(filter(None, blocks))
