"""Who is looking at the page."""

import hmac
import time
from typing import NoReturn

import streamlit as st

from nhdp.errors import InputError
from nhdp.ui.open_tabs import end_tabs_now, watch_this_tab
from nhdp.ui.text import plain
from nhdp.workspace import hosting, journal
from nhdp.workspace.sign_ins import Ending, SignIn
from nhdp.workspace.users import LOCAL_USER, User, user_named

SECRET_HEADER = "X-Nhdp-Proxy-Secret"

# Streamlit returns from the provider to the home page, so the browser keeps the link that was asked for.
# Someone who has since opened another link in that tab stays there.
_KEEP_LINK = '<script>sessionStorage.setItem("nhdp-link", location.href)</script>'
_FOLLOW_LINK = """<script>{
  const link = sessionStorage.getItem("nhdp-link");
  sessionStorage.removeItem("nhdp-link");
  const isHome = (address) => address.endsWith("/");
  const arrival = performance.getEntriesByType("navigation")[0].name;
  if (link && !isHome(link) && isHome(arrival)) location.replace(link);
}</script>"""
_RELOAD = "<script>location.reload()</script>"


def sign_in_mode() -> str:
    """``oidc``, ``proxy``, or empty. A provider in the secrets is enough to turn sign-in on."""
    return hosting.sign_in_mode(has_provider=st.secrets.load_if_toml_exists() and "auth" in st.secrets)


def visitor() -> User:
    """The user of this tab. It ends the page, saying why, for someone who may see nothing."""
    try:
        mode = sign_in_mode()
        hosting.sign_in_hours()
    except InputError as error:
        refuse("This app is not set up", str(error))
    if not mode:
        return LOCAL_USER
    name, groups = _from_provider() if mode == "oidc" else _from_proxy()
    user = user_named(name, groups)
    if "greeted" not in st.session_state:
        st.session_state["greeted"] = True
        journal.note("visit", user=name, role=user.role if user else "refused")
    if user is None:
        refuse(
            "You don't have access", f"You are signed in as {name}. Ask the host to add you.", mode == "oidc"
        )
    return user


def current_sign_in() -> SignIn | None:
    """This tab's sign-in, for a check that is made later, away from the page. None if nobody signs in."""
    mode = sign_in_mode()
    if mode == "oidc":
        return _providers_sign_in()
    return _proxys_sign_in() if mode else None


def show_account(user: User) -> None:
    if not user.signed_in:
        return
    st.space("stretch")
    with (
        st.container(width="content", key="account"),
        st.popover(user.role.capitalize(), icon=":material/account_circle:", type="tertiary"),
    ):
        st.markdown(f"Signed in as **{plain(user.name)}**")
        if sign_in_mode() == "oidc":
            st.button("Sign out", on_click=_sign_out)
    if sign_in_mode() == "oidc":
        st.container(key="script").html(_FOLLOW_LINK, unsafe_allow_javascript=True)


def refuse(title: str, why: str, can_sign_out: bool = False) -> NoReturn:
    _show_notice(title, why)
    if can_sign_out:
        st.button("Sign out", on_click=_sign_out)
    st.stop()


def _show_notice(title: str, why: str) -> None:
    st.space("large")
    st.title(title)
    st.markdown(plain(why))


def _sign_out() -> None:
    if st.user.get("is_logged_in"):  # not after a double click
        is_saved = _providers_sign_in().sign_out()
        name = str(st.user.get(hosting.user_claim()) or "")
        journal.note("signed out", user=name, saved=is_saved)
    end_tabs_now()
    st.logout()


def _explain_ending(ending: Ending) -> tuple[str, str]:
    """A notice's title and text."""
    way_back = "Sign in again to come back to this page."
    if ending == "signed out":
        return "You have signed out", f"Signing out applies to all your tabs and devices. {way_back}"
    hours = hosting.sign_in_hours()
    length = "1 hour" if hours == 1 else f"{hours:g} hours"
    return "Your sign-in has expired", f"A sign-in lasts {length} here. {way_back}"


def _ask_to_sign_in(title: str, why: str) -> NoReturn:
    _show_notice(title, why)
    st.button("Sign in", type="primary", icon=":material/login:", on_click=st.login)
    st.html(_KEEP_LINK, unsafe_allow_javascript=True)
    st.stop()


def _providers_sign_in() -> SignIn:
    """The sign-in that the OpenID provider made.

    It is read from claims that every ID token has. One that doesn't say when it was issued is too old.
    """
    claims = st.user.to_dict()
    issued = claims.get("iat")
    return SignIn(
        account=f"{claims.get('iss')} {claims.get('sub')}",
        began=issued if isinstance(issued, int | float) else 0,
        nonce=str(claims.get("nonce")),
    )


def _proxys_sign_in() -> SignIn:
    """The sign-in of a tab behind a proxy.

    The proxy sees a tab only as it connects, so that is when its sign-in begins.
    """
    return st.session_state.setdefault("proxys-sign-in", SignIn(account="", began=time.time()))


def _from_provider() -> tuple[str, list[str]]:
    if not st.user.get("is_logged_in"):
        _ask_to_sign_in("Sign in to nhdp", "These maps of reported incidents are for signed-in users.")
    sign_in = _providers_sign_in()
    if ending := sign_in.ending():
        _ask_to_sign_in(*_explain_ending(ending))
    watch_this_tab(sign_in)
    claim = hosting.user_claim()
    if not st.user.get(claim):
        refuse(
            "Sign-in is incomplete", f"The provider sent no {claim}. The host can set NHDP_USER_CLAIM.", True
        )
    if claim == "email" and str(st.user.get("email_verified")).lower() == "false":
        refuse("Sign-in is incomplete", "The provider has not verified your email address.", True)
    return str(st.user[claim]), _groups_in(st.user.get("groups"))


def _groups_in(claim: object) -> list[str]:
    """The groups that a claim names.

    Some providers send a lone group as a string. It is never split, since a name can hold anything.
    """
    if isinstance(claim, str):
        return [claim]
    return list(map(str, claim)) if isinstance(claim, list) else []


def _from_proxy() -> tuple[str, list[str]]:
    """The user's name and groups, from the proxy's headers.

    Any program on this machine can reach the port, so an address proves nothing. A secret does.
    """
    headers = st.context.headers
    offered = headers.get(SECRET_HEADER, "")
    names = headers.get_all(hosting.user_header())
    is_proxy = hmac.compare_digest(
        offered.encode(errors="replace"), hosting.text("NHDP_PROXY_SECRET").encode()
    )
    if not (is_proxy and len(names) == 1 and names[0].strip()):
        refuse("Sign in to nhdp", "Open this app by its usual address, which signs you in.")
    sign_in = _proxys_sign_in()
    if ending := sign_in.ending():
        _show_notice(*_explain_ending(ending))
        if st.button("Sign in", type="primary", icon=":material/login:"):
            st.html(_RELOAD, unsafe_allow_javascript=True)
        st.stop()
    watch_this_tab(sign_in)
    groups_header = hosting.text("NHDP_GROUPS_HEADER")
    return names[0], hosting.split_names(headers.get(groups_header, "")) if groups_header else []
