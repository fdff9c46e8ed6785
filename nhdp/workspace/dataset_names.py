"""What a dataset is called."""

import re
from collections.abc import Sequence

from nhdp.wording import sentence_case

UNTOLD_NAME = "Incidents"  # for a dataset whose files' names say nothing

# Words that any export's name might have.
_EMPTY_WORDS = ("to", "in", "present", "data", "export", "final", "copy", "all", "csv", "part", "rows", "ytd")
_SUFFIXES = re.compile(r"(\.[A-Za-z]{2,7})+(?=$| \(|\))")  # such as .csv.gz, at the end or before a bracket
_WORD = re.compile(r"[^\W_]+")


def labelled(name: str, synthetic: bool) -> str:
    """The name, saying that the data is synthetic if it is."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name


def name_from_files(files: Sequence[str]) -> str:
    """A name made of the words that all the files' names share, less dates, codes and empty words.

    For example, ``leeds_crime_2019.csv`` and ``leeds_crime_2020.csv`` give "Leeds crime".
    """
    if not files:
        return UNTOLD_NAME
    first, *others = (_WORD.findall(_SUFFIXES.sub("", file)) for file in files)
    shared = [word for word in first if all(word in other for other in others)]
    telling = [word for word in shared if word.isalpha() and word.lower() not in _EMPTY_WORDS]
    return sentence_case(" ".join(telling)) or UNTOLD_NAME
