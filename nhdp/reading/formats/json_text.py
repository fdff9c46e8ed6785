"""The content of a file of JSON or JSON Lines."""

import json
import re
from pathlib import Path
from typing import Any

from nhdp.errors import InputError
from nhdp.reading import limits
from nhdp.reading.formats.shape_checks import damaged
from nhdp.reading.formats.text import open_text

Json = dict[str, Any]

_BLOCK_CHARACTERS = 1 << 24
_NEXT_DOCUMENT = re.compile(r"[^\s\x1e]")


def parse_json(path: Path, name: str) -> Any:
    """The one document in a file, or a list of its several."""
    blocks: list[str] = []
    size = 0
    try:
        with open_text(path) as (text, _):
            while size <= limits.IN_MEMORY_SIZE.most and (block := text.read(_BLOCK_CHARACTERS)):
                blocks.append(block)
                size += len(block)
    except InputError as error:
        raise damaged(name) from error
    limits.IN_MEMORY_SIZE.check(size, name)  # It may have been gzipped.
    whole = "".join(blocks)
    decoder = json.JSONDecoder()
    documents = []
    position = 0
    try:
        while start := _NEXT_DOCUMENT.search(whole, position):  # JSON Lines has one on each line
            document, position = decoder.raw_decode(whole, start.start())
            documents.append(document)
    except RecursionError as error:
        raise damaged(name) from error
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not valid JSON, at line {error.lineno} ({error.msg}). Export it again."
        ) from error
    return documents[0] if len(documents) == 1 else documents
