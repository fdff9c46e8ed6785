"""What users are told when something is wrong or odd.

A message never names a flag or a keyword. It carries the settings that it is ``about``, under the names of
``nhdp.analyze``'s keywords, and each interface words them: the command as flags, and a page not at all.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

SLIGHT = 0.01  # a note with less at stake is no warning
UNKNOWN_STAKE = 0.05  # of a note that doesn't give its own
OF_NO_CONSEQUENCE = "which is too few to change the map."


class InputError(ValueError):
    """Bad input. The message is plain text that names the file or value, the cause and the way out.

    Attributes:
        about: The settings that can put it right, such as ``("crs",)``.
        value: A value to try for the first of them, if one is known.
    """

    def __init__(self, *message: object, about: tuple[str, ...] = (), value: str = "") -> None:
        super().__init__(*message)
        self.about = about
        self.value = value


class Answer(NamedTuple):
    """One way to settle a question: the setting's value, its name for a user, and what it would give."""

    value: object
    label: str
    result: str = ""


class Question(InputError):
    """A choice that the files leave open. The app asks it, and the command and Python raise it.

    Attributes:
        prompt: The question in a line, for a form.
        answers: The likely values of the first setting that it is about. There can be none.
        files: The files that it is about, if it is not about all of them.
    """

    def __init__(
        self,
        *message: object,
        about: tuple[str, ...] = (),
        value: str = "",
        prompt: str = "",
        answers: Iterable[Answer] = (),
        files: Iterable[str] = (),
    ) -> None:
        super().__init__(*message, about=about, value=value)
        self.prompt = prompt
        self.answers = tuple(answers)
        self.files = tuple(files)


class Note(str):
    """A sentence on something odd in the data, which stops nothing.

    Its ``stake`` is how much it could change the map, from 0 to 1: roughly, the share of the incidents that
    could be misplaced or missing.
    """

    about: tuple[str, ...] = ()
    stake = UNKNOWN_STAKE

    @classmethod
    def on(cls, setting: str, text: str, stake: float = UNKNOWN_STAKE) -> "Note":
        note = cls.of(text, stake)
        note.about = (setting,)
        return note

    @classmethod
    def of(cls, text: str, stake: float) -> "Note":
        note = cls(text)
        note.stake = min(float(stake), 1.0)
        return note

    @classmethod
    def remark(cls, text: str) -> "Note":
        """A note that says what was done, where there is no doubt that it was right."""
        return cls.of(text, 0.0)


def stake_of(note: str) -> float:
    """How much a note could change the map, from 0 to 1.

    Notes that earlier releases stored have none, and some of them say that they are slight.
    """
    if isinstance(note, Note):
        return note.stake
    return 0.0 if note.endswith(OF_NO_CONSEQUENCE) else UNKNOWN_STAKE


def ranked(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The notes that could change the map, the weightiest first, and then the rest."""
    ordered = sorted(dict.fromkeys(notes), key=stake_of, reverse=True)
    warnings = [note for note in ordered if stake_of(note) >= SLIGHT]
    return warnings, ordered[len(warnings) :]


def note_lines(notes: Iterable[str], word: Callable[[str], str]) -> list[str]:
    """The notes as lines for a terminal: the warnings, and then the rest under one heading."""
    warnings, others = ranked(notes)
    lines = [f"Note: {word(note)}" for note in warnings]
    if others:
        lines += ["Also, with little or no effect on the map:", *(f"  {word(note)}" for note in others)]
    return lines


def worded(message: InputError | str, spell: Callable[[str, str], str]) -> str:
    """The message, ending with its settings in brackets. ``spell`` is given a setting and its value."""
    about = getattr(message, "about", ())
    value = getattr(message, "value", "")
    names = ", ".join(spell(name, "" if position else value) for position, name in enumerate(about))
    return f"{str(message).removesuffix('.')} ({names})." if names else str(message)
