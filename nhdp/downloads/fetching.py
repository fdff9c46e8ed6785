"""Asking a web service for something until a whole answer comes, or saying plainly why none did."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, TypeVar

import requests
from urllib3.exceptions import ProtocolError, ReadTimeoutError

from nhdp.errors import InputError
from nhdp.progress import ProgressCallback
from nhdp.reading.limits import Limit

Parsed = TypeVar("Parsed")

WAITS = (1.0, 2.0, 4.0, 8.0)  # seconds before each further try
LONGEST_WAIT = 60.0  # seconds. If a service asks for a longer one, the download stops.
CONNECT_SECONDS = 10.0
SILENT_SECONDS = 60.0  # without a byte, after which a try is given up
_TRIES_OFFLINE = 2
_TRIES_OF_FAILED_QUERY = 2
_LONGEST_REASON = 200  # characters
_BLOCK = 1 << 16  # bytes read at a time
_ANSWER_SIZE = Limit(10**9, "GB for a download", "Check the service's address.")


class DownloadError(InputError):
    """The service gave no usable answer."""


class NotFoundError(DownloadError):
    """The service has nothing at that address."""


class SetbackError(Exception):
    """A failure that another try may cure. Its text follows the service's name in a sentence."""

    def __init__(self, what_happened: str, wait: float = 0.0) -> None:
        super().__init__(what_happened)
        self.wait = wait


class QueryError(SetbackError):
    """The service ran the query and gave up. Each try costs it as much again, so few are made."""


class _OfflineError(SetbackError):
    pass


def silent(done: float, doing: str) -> None:
    """A progress callback that does nothing."""


def part_of(progress: ProgressCallback, start: float, share: float) -> ProgressCallback:
    """The progress of one step, which begins at ``start`` and takes ``share`` of the whole."""
    return lambda done, doing: progress(min(start + done * share, 1.0), doing)


@dataclass(frozen=True)
class Service:
    """A web service. The environment ``variable`` can give it another address."""

    name: str
    usual_address: str
    variable: str

    @property
    def address(self) -> str:
        return (os.environ.get(self.variable, "").strip() or self.usual_address).rstrip("/")

    def fetch(
        self,
        path: str,
        parse: Callable[[bytes], Parsed],
        doing: str,
        progress: ProgressCallback,
        query: dict[str, str] | None = None,
    ) -> Parsed:
        """Get ``path`` and return what ``parse`` makes of it, trying again after each setback.

        ``parse`` raises ``SetbackError`` for an answer that isn't whole. ``doing`` names the step in
        messages.
        """
        tries = 0
        by_hand = "" if query else f" To get the file by hand, open {self.address}{path} in a browser."
        while True:
            tries += 1
            progress(0.0, doing)
            try:
                return parse(self._get(path, query, lambda done: progress(done, doing)))
            except DownloadError as refusal:
                raise type(refusal)(f"{refusal}{by_hand}") from refusal
            except SetbackError as setback:
                if isinstance(setback, _OfflineError) and tries >= _TRIES_OFFLINE:
                    raise DownloadError(
                        f"Can't reach {self.name} at {self.address}. This computer seems to be offline, or "
                        f"the service is down. Check the connection and try again.{by_hand}"
                    ) from setback
                most_tries = _TRIES_OF_FAILED_QUERY if isinstance(setback, QueryError) else len(WAITS) + 1
                if tries >= most_tries or setback.wait > LONGEST_WAIT:
                    raise DownloadError(
                        f"{doing} failed: {self.name} {setback}. Try again later; finished files are kept."
                        + by_hand
                    ) from setback
                wait = max(WAITS[tries - 1], setback.wait)
                progress(0.0, f"{doing}: {self.name} {setback}. Trying again in {wait:g} s")
                time.sleep(wait)

    def _get(self, path: str, query: dict[str, str] | None, received: Callable[[float], object]) -> bytes:
        try:
            with requests.get(
                self.address + path,
                params=query,
                headers={"User-Agent": "nhdp"},
                timeout=(CONNECT_SECONDS, SILENT_SECONDS),
                stream=True,
            ) as response:
                self._check_status(response)
                size = _number(response, "Content-Length")
                body = bytearray()
                for block in response.iter_content(_BLOCK):
                    body += block
                    _ANSWER_SIZE.check(len(body), f"The answer from {self.name}")
                    received(min(response.raw.tell() / size, 1.0) if size else 0.0)
                return bytes(body)
        except requests.RequestException as error:
            raise self._explained(error) from error

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status == HTTPStatus.OK:
            return
        answer = _json_of(response)
        reason = f"HTTP {status}{stated_reason(answer)}"
        wait = _number(response, "Retry-After")
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            if answer.get("detail") == "datasource":  # how Carto marks a query that ran too long
                raise QueryError(f"could not finish the query ({reason})", wait)
            raise SetbackError(f"is too busy ({reason})", wait)
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
            raise SetbackError(f"is out of order ({reason})", wait)
        refusal = NotFoundError if status == HTTPStatus.NOT_FOUND else DownloadError
        raise refusal(
            f"The request was refused by {self.name} ({reason}). The service may have changed. If it has "
            f"moved, set {self.variable} to its new address."
        )

    def _explained(self, error: requests.RequestException) -> Exception:
        cause = error.args[0] if error.args else None
        if isinstance(error, requests.exceptions.SSLError):
            return DownloadError(
                f"No secure connection could be made to {self.address}. If your network inspects traffic, "
                "set REQUESTS_CA_BUNDLE to its certificate file."
            )
        if isinstance(error, ValueError | requests.TooManyRedirects):
            return DownloadError(
                f"{self.address} is not a web address that works. Correct {self.variable}, or unset it."
            )
        if isinstance(error, requests.ReadTimeout) or isinstance(cause, ReadTimeoutError):
            return SetbackError("stopped answering")
        if isinstance(error, requests.ConnectionError) and not isinstance(cause, ProtocolError):
            return _OfflineError("can't be reached")
        return SetbackError("broke off its answer")


def _number(response: requests.Response, header: str) -> int:
    text = response.headers.get(header, "")
    return int(text) if text.isdecimal() else 0


def stated_reason(answer: dict[str, Any]) -> str:
    """The reason in a service's JSON answer, after a colon, or nothing if it gives none."""
    error = answer.get("error")
    reason = error[0] if isinstance(error, list) and error else error
    return f": {str(reason)[:_LONGEST_REASON].rstrip('.')}" if reason else ""


def _json_of(response: requests.Response) -> dict[str, Any]:
    try:
        answer = response.json()
    except (ValueError, requests.RequestException):  # the status says enough without it
        return {}
    return answer if isinstance(answer, dict) else {}
