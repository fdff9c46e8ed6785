from streamlit.runtime.context import ContextProxy, StreamlitHeaders
from streamlit.testing.v1 import AppTest

from nhdp.folders import APP_FOLDER


def visit(page, run_id=None, link=(), **state):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120).switch_page(page)
    for key, value in {"worker-started": True, **state}.items():
        app.session_state[key] = value
    app.query_params.update(link)
    if run_id:
        app.query_params["run"] = run_id
    app.run()
    assert not app.exception
    return app


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def words(app):
    elements = [*app.markdown, *app.caption, *app.title, *app.header, *app.subheader, *app.info, *app.error]
    return " ".join(each.value for each in elements).replace("\\", "").replace("\u2060", "")


def sign_in_as(name, monkeypatch):
    """As the proxy would say it. Only "viewer" is no analyst, and None has not signed in."""
    secret = "a-secret-for-these-tests-only"
    monkeypatch.setenv("NHDP_AUTH", "proxy")
    monkeypatch.setenv("NHDP_PROXY_SECRET", secret)
    monkeypatch.setenv("NHDP_ANALYSTS", "owner,other analyst")
    headers = [("X-Forwarded-User", name), ("X-Nhdp-Proxy-Secret", secret)] if name else []
    monkeypatch.setattr(ContextProxy, "headers", StreamlitHeaders(headers))
