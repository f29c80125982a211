import os
import shutil
import threading
from pathlib import Path

import pytest
import uvicorn
from playwright.sync_api import sync_playwright

from vaxsurge.web import listen
from vaxsurge.web.app import create_app

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="session")
def address():
    """A real server on loopback. Its socket listens before it starts, so there is no race."""
    with listen(0) as listener:
        port = listener.getsockname()[1]
        server = uvicorn.Server(uvicorn.Config(create_app(port), log_level="warning", ws="none"))
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        yield f"http://127.0.0.1:{port}"
        server.should_exit = True
        thread.join()


# Not for the whole session: Playwright's event loop would be in the way of other tests'.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        found = (os.environ.get("VAXSURGE_BROWSER"), *map(shutil.which, _NAMES))
        path = next(filter(None, found), playwright.chromium.executable_path)
        if not Path(path).is_file():
            give_up = (
                pytest.fail if os.environ.get("VAXSURGE_REQUIRE_BROWSER") == "1" else pytest.skip
            )
            give_up(
                "browser tests need Chromium: put it on PATH, name it in VAXSURGE_BROWSER, "
                "or run: playwright install chromium"
            )
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture
def page(browser, address):
    """A tab that fails its test on any console error, or any request to another host."""
    context = browser.new_context(viewport={"width": 1360, "height": 900})
    page, faults, requests = context.new_page(), [], []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    context.close()
    assert not faults
    assert all(url.startswith((address, f"blob:{address}", "file:", "data:")) for url in requests)
