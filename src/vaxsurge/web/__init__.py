"""The planner's web app. It runs on their own machine, and calls the same library."""

import os
import socket
import webbrowser
from contextlib import suppress
from threading import Thread

from vaxsurge.core.messages import InputError
from vaxsurge.output import require_extra

LOOPBACK = "127.0.0.1"


def serve(port: int, open_browser: bool) -> None:
    """Serve on loopback until interrupted. Port 0 takes any that is free."""
    require_extra("web", "The web app", "fastapi", "uvicorn", "python_multipart")
    import uvicorn

    from vaxsurge.web.app import create_app

    with listen(port) as listener:
        port = listener.getsockname()[1]
        server = uvicorn.Server(uvicorn.Config(create_app(port), log_level="warning", ws="none"))
        address = f"http://{LOOPBACK}:{port}/"
        print(f"vaxsurge is at {address} (on this computer only). Ctrl-C stops it.", flush=True)
        if open_browser:
            # Some launchers don't return until the browser closes.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([listener])


def listen(port: int) -> socket.socket:
    """Bound here, not by uvicorn, so that a port in use is an ordinary input error."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port is {port}. Give a whole number from 0 to 65535.", "port")
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"--port is {port}, which can't be used: {reason}. "
            "Give another, or --port 0 for any that is free.",
            "port",
        ) from None
