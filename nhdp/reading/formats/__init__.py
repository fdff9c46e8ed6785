"""Stage 1, open: any file as a table of text or a frame of shapes. Nothing here knows what they mean."""
