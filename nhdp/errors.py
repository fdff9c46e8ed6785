"""The error that is shown to users as it stands."""


class InputError(ValueError):
    """Bad input. The message is plain text that names the file or value, the cause and the way out."""
