"""What a user does on a page."""

import re


def upload(page, label, path):
    """``label`` is how the box's own label begins."""
    box = page.get_by_test_id("stFileUploader").filter(has_text=re.compile(f"^{label}"))
    box.locator("input[type=file]").set_input_files(path)


def press(page, label):
    page.get_by_role("button", name=label).first.click()
