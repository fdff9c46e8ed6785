"""What a user does on a page."""


def upload(page, label, path):
    page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input[type=file]").set_input_files(
        path
    )


def press(page, label):
    page.get_by_role("button", name=label).first.click()
