"""The app behind real nginx, as the recipe in docs/hosting sets it up."""

import os
import re
import shlex
import shutil
import sys
import uuid
from contextlib import contextmanager, nullcontext

import requests

from benchmarks.serving import free_port, listening
from nhdp.folders import APP_FOLDER
from tests.processes import needed

RECIPE = APP_FOLDER / "docs" / "hosting"
SECRET = "a-secret-for-these-tests-only"
ANALYST, OTHER_ANALYST, VIEWER = "analyst@example.org", "other@example.org", "viewer@example.org"


@contextmanager
def behind_nginx(folder, mode):
    """Gives the public address, and the app's own."""
    nginx = needed(shutil.which("nginx") or shutil.which("/usr/sbin/nginx"), "nginx is not installed")
    public, port = free_port(), free_port()
    location = (RECIPE / "nginx.conf").read_text().replace("8501", str(port))
    start = re.search(r"ExecStart=\S+ (.*)", (RECIPE / "nhdp.service").read_text())[1].replace(
        "8501", str(port)
    )
    settings = {"NHDP_AUTH": mode, "NHDP_ANALYSTS": f"{ANALYST}, {OTHER_ANALYST}"}
    if mode == "proxy":
        location = re.sub(r"#(?=\w)", "", location).replace("THE-PROXY-SECRET", SECRET)
        start, settings["NHDP_PROXY_SECRET"] = start.partition("--secrets")[0], SECRET
        (folder / "passwords").write_text(
            "".join(f"{name}:{{PLAIN}}password\n" for name in (ANALYST, VIEWER))
        )
    temporary = "".join(
        f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ access_log off; {temporary} server {{ listen 127.0.0.1:{public};\n"
        f"{location.replace('/etc/nhdp', str(folder))}}}}}"
    )
    command = [
        sys.executable,
        "-m",
        "nhdp",
        *(part.replace("/etc/nhdp", str(folder)) for part in shlex.split(start)),
    ]
    address = f"http://127.0.0.1:{public}/nhdp"
    with (
        _provider(folder, address) if mode == "oidc" else nullcontext(),
        listening(command, port, env=os.environ | settings),
        listening([nginx, "-e", folder / "error.log", "-c", folder / "nginx.conf"], public),
    ):
        yield address, f"http://127.0.0.1:{port}/nhdp"


def _provider(folder, address):
    port = free_port()
    (folder / "secrets.toml").write_text(
        f'[auth]\nredirect_uri = "{address}/oauth2callback"\ncookie_secret = "{SECRET * 2}"\n'
        f'client_id = "nhdp"\nclient_secret = "{SECRET}"\n'
        f'server_metadata_url = "http://127.0.0.1:{port}/.well-known/openid-configuration"\n'
    )
    return listening([sys.executable, "-W", "ignore", "-m", "oidc_provider_mock", "--port", port], port)


def join_groups(folder, name, count):
    """So that the provider sends a long list of groups, as a large organization's does."""
    provider = re.search(r'"(http://[^/]+)/.well-known', (folder / "secrets.toml").read_text())[1]
    groups = [str(uuid.uuid5(uuid.NAMESPACE_OID, str(number))) for number in range(count)]
    requests.put(f"{provider}/users/{name}", json={"email": name, "groups": groups}).raise_for_status()


def sign_in(page, name):
    """From the app's sign-in page, through the provider's form. Its style sheet is on the internet."""
    page.route(
        re.compile(r"^https://"),
        lambda route: route.fulfill(body="") if "/oauth2/" in page.url else route.fallback(),
    )
    page.get_by_role("button", name="Sign in").click()
    page.locator("input[name=sub]").first.fill(name)
    page.get_by_role("button", name="Authorize").click()
