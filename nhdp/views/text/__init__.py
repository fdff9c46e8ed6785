"""Sentences. They hold users' text, and are not Markdown."""
