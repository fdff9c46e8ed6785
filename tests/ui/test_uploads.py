from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from nhdp.ui.data.inbox import inbox_files


def _form():
    import streamlit as st

    from nhdp.ui.data.uploads import chosen_files

    st.session_state["paths"] = chosen_files("Files", "incidents")


@pytest.fixture
def inbox(tmp_path, monkeypatch):
    folder = tmp_path / "inbox"
    (folder / "old").mkdir(parents=True)
    for name in ("old/2019.csv", "2020.csv", ".hidden", "../private.csv"):
        (folder / name).write_text(name)
    monkeypatch.setenv("NHDP_INBOX", str(folder))
    return folder


def test_uploaded_and_picked_files_come_together(inbox):
    app = AppTest.from_function(_form, default_timeout=30).run()
    assert app.multiselect[0].options == ["2020.csv", "old/2019.csv"]
    app.multiselect[0].select("old/2019.csv")
    app.file_uploader[0].set_value(
        [("../../up.csv", b"one", "text/csv"), ("../../up.csv", b"two", "text/csv")]
    )
    paths = app.run().session_state["paths"]
    assert [path.read_text() for path in paths] == ["one", "two", "old/2019.csv"]
    assert paths[0].resolve().parent.name.startswith("nhdp-upload-")


def test_a_link_out_of_the_folder_is_not_offered(inbox):
    try:
        (inbox / "link.csv").symlink_to(Path("..", "private.csv"))
    except OSError:
        pytest.skip("this account can't make links")
    assert list(inbox_files()) == ["2020.csv", "old/2019.csv"]


def test_nothing_is_offered_unless_the_host_names_a_folder(monkeypatch):
    monkeypatch.delenv("NHDP_INBOX", raising=False)
    app = AppTest.from_function(_form, default_timeout=30).run()
    assert (len(app.multiselect), app.session_state["paths"]) == (0, ())
