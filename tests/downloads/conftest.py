from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from nhdp.downloads import cache, fetching
from tests.downloads.services import serving


@pytest.fixture(autouse=True)
def services(monkeypatch):
    """Both services are local, it is 30 June 2025, and waits are listed instead of slept."""
    with serving() as server:
        server.waits = []
        server.now = datetime(2025, 6, 30, 12, tzinfo=UTC)
        monkeypatch.setenv("NHDP_PHILADELPHIA_URL", server.address)
        monkeypatch.setenv("NHDP_CENSUS_URL", server.address)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=server.waits.append))
        monkeypatch.setattr(cache, "now", lambda: server.now)
        yield server
