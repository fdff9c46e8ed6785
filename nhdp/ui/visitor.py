"""Who is looking at the page."""

import hmac
from typing import NoReturn

import streamlit as st

from nhdp.errors import InputError
from nhdp.ui.text import plain
from nhdp.workspace import hosting, journal
from nhdp.workspace.users import LOCAL_USER, User, user_named

SECRET_HEADER = "X-Nhdp-Proxy-Secret"

# Streamlit returns from the provider to the home page, so the browser keeps the link that was asked for.
_KEEP_LINK = '<script>sessionStorage.setItem("nhdp-link", location.href)</script>'
_FOLLOW_LINK = """<script>{
  const link = sessionStorage.getItem("nhdp-link");
  sessionStorage.removeItem("nhdp-link");
  if (link && link.includes("?") && link !== location.href) location.replace(link);
}</script>"""


def sign_in_mode() -> str:
    """``oidc``, ``proxy``, or empty. A provider in the secrets is enough to turn sign-in on."""
    return hosting.sign_in_mode(has_provider=st.secrets.load_if_toml_exists() and "auth" in st.secrets)


def visitor() -> User:
    """Ends the page, saying why, for someone who may see nothing."""
    try:
        mode = sign_in_mode()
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
            st.button("Sign out", on_click=st.logout)
    if sign_in_mode() == "oidc":
        st.container(key="script").html(_FOLLOW_LINK, unsafe_allow_javascript=True)


def refuse(title: str, why: str, can_sign_out: bool = False) -> NoReturn:
    _show_notice(title, why)
    if can_sign_out:
        st.button("Sign out", on_click=st.logout)
    st.stop()


def _show_notice(title: str, why: str) -> None:
    st.space("large")
    st.title(title)
    st.markdown(plain(why))


def _from_provider() -> tuple[str, list[str]]:
    if not st.user.get("is_logged_in"):
        _show_notice("Sign in to nhdp", "These maps of reported incidents are for signed-in users.")
        st.button("Sign in", type="primary", icon=":material/login:", on_click=st.login)
        st.html(_KEEP_LINK, unsafe_allow_javascript=True)
        st.stop()
    claim = hosting.text("NHDP_USER_CLAIM") or "email"
    if not st.user.get(claim):
        refuse(
            "Sign-in is incomplete", f"The provider sent no {claim}. The host can set NHDP_USER_CLAIM.", True
        )
    if claim == "email" and str(st.user.get("email_verified")).lower() == "false":
        refuse("Sign-in is incomplete", "The provider has not verified your email address.", True)
    groups = st.user.get("groups")
    return str(st.user[claim]), list(map(str, groups)) if isinstance(groups, list) else []


def _from_proxy() -> tuple[str, list[str]]:
    """Any program on this machine can reach the port, so an address proves nothing. A secret does."""
    headers = st.context.headers
    offered, names = headers.get(SECRET_HEADER, ""), headers.get_all(hosting.user_header())
    is_proxy = hmac.compare_digest(
        offered.encode(errors="replace"), hosting.text("NHDP_PROXY_SECRET").encode()
    )
    if not (is_proxy and len(names) == 1 and names[0].strip()):
        refuse("Sign in to nhdp", "Open this app by its usual address, which signs you in.")
    groups_header = hosting.text("NHDP_GROUPS_HEADER")
    return names[0], hosting.split_names(headers.get(groups_header, "")) if groups_header else []
