"""The version, in a module of its own so that any other can import it without the package's public names."""

__version__ = "0.2.0"
