"""``scrdesign serve``."""

import socket
from typing import Annotated

import typer

from scrdesign_core import InputError

_USUAL_PORT = 5006
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def serve(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: 5006, or any free port.")
    ] = None,
    address: Annotated[
        str, typer.Option(help="0.0.0.0 lets other computers on the network connect.")
    ] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Serve the dashboard."""
    port = _free_port(address, port)
    import panel as pn

    from ..hosting import served_page

    hosts = [f"{host}:{port}" for host in ("localhost", "127.0.0.1")]
    server = pn.serve(
        {"/": served_page},
        port=port,
        address=address,
        websocket_origin=hosts if address in _LOOPBACK else "*",
        title="scrdesign",
        show=browser,
        start=False,
        verbose=False,
    )
    print(f"scrdesign is at http://localhost:{port}/ (Ctrl+C stops it)", flush=True)
    server.start()
    server.io_loop.start()


def _free_port(address: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server((address, port), family=family) as probe:
                return probe.getsockname()[1]
        except OSError as error:
            cause = (error.strerror or str(error)).partition(" (while")[0]
    raise InputError(
        f"Cannot listen on {address}, port {port}: {cause}. Choose another --port or --address."
    )
