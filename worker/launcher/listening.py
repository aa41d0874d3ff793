"""The API's socket."""

import ipaddress
import os
import socket

from worker.runtime.errors import UnavailableError
from worker.runtime.settings import Settings


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        address = socket.getaddrinfo(host or None, port, family, socket.SOCK_STREAM, flags=socket.AI_PASSIVE)[0][4]
        check_exposure(str(address[0]), settings)
        return socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise UnavailableError(f"Cannot listen on {host} port {port}: {cause}. Choose another with --port.") from error


def check_exposure(address: str, settings: Settings) -> None:
    if not (settings.api_keys or settings.allow_keyless or ipaddress.ip_address(address).is_loopback):
        raise UnavailableError(
            f"Anyone who can reach {address} could read and delete every upload. "
            "Set APNP_API_KEYS, or pass --allow-keyless if the network is trusted."
        )
