"""The commands of the CLI, and the options that they share."""
