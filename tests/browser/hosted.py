"""The app behind real nginx, as the recipe in docs/hosting sets it up."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import uuid
from collections.abc import Callable
from contextlib import ExitStack, contextmanager, nullcontext
from typing import NamedTuple

import requests
from streamlit.web.server.starlette.starlette_app_utils import create_signed_value, decode_signed_value
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

from benchmarks.serving import free_port, listening
from nhdp.folders import APP_FOLDER
from tests.processes import needed

RECIPE = APP_FOLDER / "docs" / "hosting"
MANUAL = APP_FOLDER / "docs" / "how-to" / "host.md"
SECRET = "a-secret-for-these-tests-only"
COOKIE_SECRET = SECRET * 2
ANALYST = "analyst@example.org"
OTHER_ANALYST = "other@example.org"
VIEWER = "viewer@example.org"


class Site(NamedTuple):
    address: str
    direct: str  # the app's own, past nginx
    restart: Callable[[], None]


@contextmanager
def behind_nginx(folder, mode, https=False, **variables):
    """Gives a ``Site``. ``variables`` are the host's further settings."""
    nginx = needed(shutil.which("nginx") or shutil.which("/usr/sbin/nginx"), "nginx is not installed")
    public = free_port()
    port = free_port()
    location = (RECIPE / "nginx.conf").read_text().replace("8501", str(port))
    start = re.search(r"ExecStart=\S+ (.*)", (RECIPE / "nhdp.service").read_text())[1].replace(
        "8501", str(port)
    )
    settings = {"NHDP_AUTH": mode, "NHDP_ANALYSTS": f"{ANALYST}, {OTHER_ANALYST}", **variables}
    if mode == "proxy":
        location = re.sub(r"#(?=\w)", "", location).replace("THE-PROXY-SECRET", SECRET)
        start = start.partition("--secrets")[0]
        settings["NHDP_PROXY_SECRET"] = SECRET
        (folder / "passwords").write_text(
            "".join(f"{name}:{{PLAIN}}password\n" for name in (ANALYST, VIEWER))
        )
    temporary = "".join(
        f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    listen = _secure_listening(folder, public) if https else f"listen 127.0.0.1:{public};"
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ access_log off; {temporary} server {{ {listen}\n"
        f"{location.replace('/etc/nhdp', str(folder))}}}}}"
    )
    command = [
        sys.executable,
        "-m",
        "nhdp",
        *(part.replace("/etc/nhdp", str(folder)) for part in shlex.split(start)),
    ]
    address = f"{'https' if https else 'http'}://127.0.0.1:{public}/nhdp"
    with (
        _provider(folder, address) if mode == "oidc" else nullcontext(),
        ExitStack() as app,
        listening([nginx, "-e", folder / "error.log", "-c", folder / "nginx.conf"], public),
    ):

        def restart():
            app.close()
            app.enter_context(listening(command, port, env=os.environ | settings))

        restart()
        yield Site(address, f"http://127.0.0.1:{port}/nhdp", restart)


def _secure_listening(folder, port):
    """The host's own part of the server block, with a self-made certificate."""
    openssl = needed(shutil.which("openssl"), "openssl is not installed")
    certificate = folder / "certificate.pem"
    key = folder / "key.pem"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    request += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([openssl, *request], check=True, capture_output=True)
    return (
        f"listen 127.0.0.1:{port} ssl; ssl_certificate {certificate}; ssl_certificate_key {key};\n"
        f"{_from_manual('nginx')}"
    )


def _from_manual(language):
    return re.search(rf"```{language}\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]


def _provider(folder, address):
    port = free_port()
    scope = re.search(r"client_kwargs = .*", MANUAL.read_text(encoding="utf-8"))[0]
    (folder / "secrets.toml").write_text(
        f'[auth]\nredirect_uri = "{address}/oauth2callback"\ncookie_secret = "{COOKIE_SECRET}"\n'
        f'client_id = "nhdp"\nclient_secret = "{SECRET}"\n{scope}\n'
        f'server_metadata_url = "http://127.0.0.1:{port}/.well-known/openid-configuration"\n'
    )
    return listening([sys.executable, "-W", "ignore", "-m", "oidc_provider_mock", "--port", port], port)


def provider_address(folder):
    return re.search(r'"(http://[^/]+)/.well-known', (folder / "secrets.toml").read_text())[1]


def set_groups(folder, name, groups):
    """The claim that the provider will send from now on."""
    claims = {"email": name, "groups": groups}
    requests.put(f"{provider_address(folder)}/users/{name}", json=claims).raise_for_status()


def join_groups(folder, name, count):
    """So that the provider sends a long list of groups, as a large organization's does."""
    set_groups(folder, name, [str(uuid.uuid5(uuid.NAMESPACE_OID, str(number))) for number in range(count)])


def age_sign_in(context, hours):
    """Leave the browser with the cookie that it would hold had it signed in so much earlier."""
    (cookie,) = (cookie for cookie in context.cookies() if cookie["name"] == USER_COOKIE_NAME)
    claims = json.loads(decode_signed_value(COOKIE_SECRET, USER_COOKIE_NAME, cookie["value"]))
    claims["iat"] -= int(3600 * hours)
    value = create_signed_value(COOKIE_SECRET, USER_COOKIE_NAME, json.dumps(claims)).decode()
    context.add_cookies([cookie | {"value": value}])


def sign_in(page, name):
    """From the app's sign-in page, through the provider's form. Its style sheet is on the internet."""
    page.route(
        re.compile(r"^https://(?!127\.0\.0\.1:)"),
        lambda route: route.fulfill(body="") if "/oauth2/" in page.url else route.fallback(),
    )
    page.get_by_role("button", name="Sign in").click()
    page.locator("input[name=sub]").first.fill(name)
    page.get_by_role("button", name="Authorize").click()


def sign_out(page):
    page.locator(".st-key-account").get_by_role("button").first.click()
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url(re.compile("end_session"))
