"""Starting, watching and listing runs."""
