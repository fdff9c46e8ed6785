"""When a sign-in ends, and what the pages then say."""

from types import SimpleNamespace

import pytest
from streamlit import user_info

from nhdp.cli import cli
from nhdp.errors import InputError
from nhdp.ui import visitor
from nhdp.workspace import sign_ins
from nhdp.workspace.sign_ins import SignIn
from tests.ui.visiting import sign_in_as, visit, words

pytestmark = pytest.mark.usefixtures("no_worker")
NOON = 1_750_000_000
HOUR = 3600


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=NOON + 0.5)
    for module in (sign_ins, visitor):
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: clock.now))
    return clock


@pytest.fixture
def claims(monkeypatch):
    """Those of the visitor's ID token."""
    claims = {"is_logged_in": True, "sub": "1", "iat": NOON, "email": "planner@example.org"}
    monkeypatch.setattr(visitor, "sign_in_mode", lambda: "oidc")
    monkeypatch.setattr(user_info, "_get_user_info", claims.copy)
    return claims


@pytest.mark.parametrize(
    ("setting", "hours", "ending"),
    [("", 9.9, None), ("", 10.1, "too old"), ("0.5", 0.6, "too old"), ("48", 47, None)],
)
def test_a_sign_in_lasts_a_working_day_or_what_the_host_sets(monkeypatch, setting, hours, ending):
    monkeypatch.setenv("NHDP_SIGN_IN_HOURS", setting)
    assert SignIn("ann", NOON - hours * HOUR).ending() == ending


@pytest.mark.parametrize("setting", ["0", "-1", "a day", "inf", "nan"])
def test_a_bad_age_stops_the_start_and_lets_nobody_in(monkeypatch, claims, setting):
    monkeypatch.setattr("streamlit.web.cli.main", lambda *_, **__: None)
    monkeypatch.setenv("NHDP_SIGN_IN_HOURS", setting)
    with pytest.raises(InputError, match="NHDP_SIGN_IN_HOURS"):
        cli(["app"], standalone_mode=False)
    assert "This app is not set up" in words(visit("pages/3_Maps.py"))


def test_signing_out_ends_the_accounts_sign_ins_so_far_and_no_others():
    earlier = SignIn("ann", NOON - HOUR, "a")
    on_another_device = SignIn("ann", NOON - 1, "b")
    assert earlier.sign_out()
    assert [earlier.ending(), on_another_device.ending()] == ["signed out"] * 2
    assert SignIn("ann", NOON, "straight back in").ending() is None
    assert SignIn("../ann", NOON - HOUR, "a").ending() is None


@pytest.mark.parametrize("ahead", [0, 90])
def test_a_sign_in_ends_however_new_the_provider_says_it_is(ahead):
    first = SignIn("ann", NOON + ahead, "a")
    second = SignIn("ann", NOON + ahead, "b")
    first.sign_out()
    assert (first.ending(), second.ending()) == ("signed out", None)
    second.sign_out()
    assert [first.ending(), second.ending()] == ["signed out"] * 2


def test_one_file_a_user_is_enough(clock, home):
    ended = []
    for number in range(3):
        ended.append(SignIn("ann", int(clock.now), str(number)))
        ended[-1].sign_out()
        clock.now += 60
    assert [each.ending() for each in ended] == ["signed out"] * 3
    assert len(list(home.glob("sign_outs/*/*"))) == 1


def test_a_sign_out_that_cannot_be_saved_still_counts(home):
    home.write_text("a file, where the workspace should be")
    sign_in = SignIn("ann", NOON - HOUR)
    assert not sign_in.sign_out()
    assert sign_in.ending() == "signed out"


@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ({"groups": ["Planners, North"]}, "You don't have access"),
        ({"groups": ["other", "Planners"]}, "Nothing is published yet"),
        ({"groups": "Planners"}, "Nothing is published yet"),
        ({"groups": "Planners, North"}, "You don't have access"),
        ({"groups": {"Planners": True}}, "You don't have access"),
        ({"groups": "Planners", "iat": NOON - 11 * HOUR}, "Your sign-in has expired"),
        ({"groups": "Planners", "iat": None}, "Your sign-in has expired"),
    ],
)
def test_the_tokens_claims_decide_who_gets_in(monkeypatch, claims, changes, title):
    monkeypatch.setenv("NHDP_VIEWERS", "group:planners")
    claims.update(changes)
    assert [each.value for each in visit("pages/3_Maps.py").title] == [title]


def test_a_tab_that_the_proxy_let_in_expires_too(monkeypatch, clock):
    sign_in_as("viewer", monkeypatch)
    app = visit("pages/3_Maps.py")
    clock.now += 9 * HOUR
    assert "Nothing is published yet" in words(app.run())
    clock.now += 2 * HOUR
    assert "A sign-in lasts 10 hours here" in words(app.run())
    assert "Nothing is published yet" in words(visit("pages/3_Maps.py"))
