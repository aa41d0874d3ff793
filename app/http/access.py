"""Who may ask what: keys, or without keys, guards against other sites' pages."""

import hashlib
import hmac
import ipaddress
import re
from collections.abc import Iterable

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.problems import problem_response
from app.http.proxies import path_within
from worker.runtime.errors import problem
from worker.runtime.settings import Settings

_Refusal = tuple[int, str, str]
_OPEN = re.compile(r"/(docs|openapi\.json|static(-offline-docs)?/.*)?")
_PROBES = ("/health", "/ready")
_QUERY_BY_POST = re.compile(r"/v1/graphs/[^/]+/pairs")
_FORWARDING = frozenset(
    (b"forwarded", b"x-forwarded-for", b"x-forwarded-host", b"x-forwarded-proto", b"x-real-ip", b"via")
)
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^:\[\]]+))(?::\d+)?")


class Gate:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        self._write_keys, self._read_keys = (
            list(map(_digest, keys)) for keys in (settings.api_keys, settings.read_keys)
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._judge(scope) if scope["type"] == "http" and path_within(scope) not in _PROBES else None
        if refusal is None:
            return await self._app(scope, receive, send)
        challenge = {"WWW-Authenticate": "Bearer"} if refusal[0] == 401 else {}
        return await problem_response(scope, problem(*refusal), challenge)(scope, receive, send)

    def _judge(self, scope: Scope) -> _Refusal | None:
        method, path, headers = scope["method"], path_within(scope), Headers(scope=scope)
        writes = method not in ("GET", "HEAD", "OPTIONS") and not (method == "POST" and _QUERY_BY_POST.fullmatch(path))
        if not self._write_keys:
            refusal = self._check_forwarding(headers, writes) or self._check_host(headers)
            return refusal or (self._check_origin(headers) if writes else None)
        is_free = not writes and (self._settings.public_reads or _OPEN.fullmatch(path))
        return None if is_free else self._check_key(headers, writes)

    def _check_key(self, headers: Headers, writes: bool) -> _Refusal | None:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        given = _digest(key.strip() if scheme.lower() == "bearer" else "")
        may_write, may_read = _is_among(given, self._write_keys), _is_among(given, self._read_keys)
        if may_write or (may_read and not writes):
            return None
        if may_read:
            return 403, "read-only-key", "That key may only read. Use a key that may write."
        cause = "That key is not known." if key else "This service needs a key."
        return 401, "key-needed", f"{cause} Send one as `Authorization: Bearer KEY`."

    def _check_forwarding(self, headers: Headers, writes: bool) -> _Refusal | None:
        """A proxy lets others reach loopback, just as listening beyond it does."""
        is_allowed = self._settings.allow_keyless or (self._settings.public_reads and not writes)
        if is_allowed or _FORWARDING.isdisjoint(name for name, _ in headers.raw):
            return None
        cure = "Set APNP_API_KEYS, or start with --allow-keyless if the proxy checks who is asking."
        return 403, "forwarded-without-keys", f"Without keys, a request that a proxy forwarded is not served. {cure}"

    def _check_host(self, headers: Headers) -> _Refusal | None:
        """A page can point a name of its own at this machine, and so pass for the same origin."""
        match = _HOST.fullmatch(headers.get("host", "localhost").lower())
        name = (match[1] or match[2]).removesuffix(".") if match else ""
        if name in ("localhost", "127.0.0.1", *self._settings.allowed_hosts) or self._is_own_address(name):
            return None
        return (
            403,
            "foreign-host",
            "Without keys, only loopback is served. Add the host to APNP_ALLOWED_HOSTS, or set keys.",
        )

    def _is_own_address(self, name: str) -> bool:
        try:
            return ipaddress.ip_address(name).is_loopback or self._settings.allow_keyless
        except ValueError:
            return False

    def _check_origin(self, headers: Headers) -> _Refusal | None:
        origin, site = headers.get("origin", "").lower(), headers.get("sec-fetch-site", "none")
        is_own = origin.partition("://")[2] == headers.get("host", "").lower() if origin else site == "none"
        if is_own or site == "same-origin" or (origin != "*" and origin in self._settings.cors_origins):
            return None
        return 403, "foreign-origin", "Another site's page may not write. Name it in APNP_CORS_ORIGINS, or set keys."


def _digest(key: str) -> bytes:
    """Digests are all as long, so a comparison tells nothing of a key's length either."""
    return hashlib.sha256(key.encode()).digest()


def _is_among(given: bytes, digests: Iterable[bytes]) -> bool:
    return sum(hmac.compare_digest(given, digest) for digest in digests) > 0
