"""Taking the page away from an open tab when its sign-in ends.

A page checks its visitor when it runs. But a fragment or a dialog runs without its page, and a download
button runs nothing at all. So the server itself drops those, and runs the page again, which then refuses.

Streamlit has no public way to reach another tab, so all use of its insides is in this file.
"""

from asyncio import AbstractEventLoop
from dataclasses import dataclass
from functools import cache

from streamlit import runtime
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.fragment import FragmentStorage
from streamlit.runtime.scriptrunner import get_script_run_ctx

from nhdp.workspace.sign_ins import SignIn

_CHECK_SECONDS = 1.0  # the longest that a tab outlasts a sign-in that grows too old


@dataclass(frozen=True)
class _Tab:
    sign_in: SignIn
    address: ClientState
    fragments: FragmentStorage


_tabs: dict[str, _Tab] = {}  # by Streamlit's session id


def watch_this_tab(sign_in: SignIn) -> None:
    if context := get_script_run_ctx():
        address = ClientState(page_script_hash=context.page_script_hash, query_string=context.query_string)
        _tabs[context.session_id] = _Tab(sign_in, address, context.fragment_storage)
        _start_checking(_server_loop())


def end_tabs_now() -> None:
    """End this tab's controls, and have the other tabs checked at once.

    It is for the tab that signs out. A rerun of that one would cut short its way to the provider.
    """
    if (context := get_script_run_ctx()) and (tab := _tabs.pop(context.session_id, None)):
        _drop_controls(context.session_id, tab)
    _server_loop().call_soon_threadsafe(_check_tabs)


def _server_loop() -> AbstractEventLoop:
    """The server's event loop, which is the only place from which sessions may be touched."""
    return runtime.get_instance()._get_async_objs().eventloop


@cache
def _start_checking(loop: AbstractEventLoop) -> None:
    def check_and_repeat() -> None:
        loop.call_later(_CHECK_SECONDS, check_and_repeat)  # first, so that an error doesn't end the checks
        _check_tabs()

    loop.call_soon_threadsafe(check_and_repeat)


def _check_tabs() -> None:
    server = runtime.get_instance()
    for session_id, tab in _tabs.copy().items():
        found = server._session_mgr.get_session_info(session_id)
        if found and not tab.sign_in.ending():
            continue
        _tabs.pop(session_id, None)
        if found and server.is_active_session(session_id):
            _drop_controls(session_id, tab)
            found.session.request_rerun(tab.address)
        elif found:  # it has lost its connection, and could otherwise resume
            server.close_session(session_id)


def _drop_controls(session_id: str, tab: _Tab) -> None:
    """Take a tab's fragments and downloads away.

    A page that stops early would leave its fragments and dialogs working, and its files on offer.
    """
    tab.fragments.clear()
    files = runtime.get_instance().media_file_mgr
    files.clear_session_refs(session_id)
    files.remove_orphaned_files()  # which only marks a download,
    files.remove_orphaned_files()  # and deletes one that is marked
