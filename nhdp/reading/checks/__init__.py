"""Whether what was read makes sense. A check looks at a result, and not at how a file was written."""
