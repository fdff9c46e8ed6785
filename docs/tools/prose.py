"""Docstrings and help texts as Markdown that reads well unrendered too."""

import re
import textwrap

WIDTH = 120
_ENTRY = re.compile(r"\s*(\*{0,2}\w+(?:, \w+)*): (.*)")
_EXAMPLE = re.compile(r"^Examples?::?$", re.MULTILINE)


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


def in_a_sentence(items: list[str]) -> str:
    """The items as "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def docstring(text: str | None) -> list[str]:
    """A docstring's paragraphs. Lines of the form ``name: meaning`` become a list, and an example code."""
    prose, *examples = _EXAMPLE.split(text or "")
    blocks = [block for part in prose.split("\n\n") for block in _paragraph_and_list(part)]
    for example in examples:
        # The example is what is indented under its heading.
        code, *rest = re.split(r"\n(?=\S)", example, maxsplit=1)
        code = textwrap.dedent(code).strip()
        blocks += [f"```python\n{code}\n```", *docstring("".join(rest))]
    return list(filter(None, blocks))


def _paragraph_and_list(block: str) -> tuple[str, str]:
    opening: list[str] = []
    entries: list[list[str]] = []
    for line in block.splitlines():
        if entry := _ENTRY.fullmatch(line):
            entries.append(list(entry.groups()))
        elif entries:
            entries[-1][1] += f" {line}"
        else:
            opening.append("Arguments:" if line == "Args:" else line)
    return paragraph(" ".join(opening)), "\n".join(bullet(*entry) for entry in entries)
