"""What users are told when something is wrong or odd.

A message never names a flag or a keyword. It carries the settings that it is ``about``, under the names of
``nhdp.analyze``'s keywords, and each interface words them: the command as flags, and a page not at all.
"""

from collections.abc import Callable


class InputError(ValueError):
    """Bad input. The message is plain text that names the file or value, the cause and the way out.

    Attributes:
        about: The settings that can put it right, such as ``("crs",)``.
        value: A value to try for the first of them, if one is known.
    """

    def __init__(self, *message: object, about: tuple[str, ...] = (), value: str = "") -> None:
        super().__init__(*message)
        self.about, self.value = about, value


class Note(str):
    """A sentence on something odd in the data, which stops nothing."""

    about: tuple[str, ...] = ()

    @classmethod
    def on(cls, setting: str, text: str) -> "Note":
        note = cls(text)
        note.about = (setting,)
        return note


def worded(message: InputError | str, spell: Callable[[str, str], str]) -> str:
    """The message, ending with its settings in brackets. ``spell`` is given a setting and its value."""
    about, value = getattr(message, "about", ()), getattr(message, "value", "")
    names = ", ".join(spell(name, "" if position else value) for position, name in enumerate(about))
    return f"{str(message).removesuffix('.')} ({names})." if names else str(message)
