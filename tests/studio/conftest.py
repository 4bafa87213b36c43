import tempfile

import pytest
from browsers import chromium
from studio_server import running_studio


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    """Its folder has a parent to itself. Whatever the tests do, it prints no traceback."""
    folder = tmp_path_factory.mktemp("studio") / "folder"
    folder.mkdir()
    with tempfile.TemporaryFile("w+") as errors:
        with running_studio(folder, errors) as server:
            yield server
        errors.seek(0)
        assert "Traceback" not in (printed := errors.read()), printed


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser, studio):
    """Whatever a test does with it, it raises no error, opens no alert and asks for nothing elsewhere."""
    events, own = [], (f"http://127.0.0.1:{studio.port}/", "data:")
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        tab = context.new_page()
        tab.set_default_timeout(120_000)
        tab.on("pageerror", lambda error: events.append(error.stack))
        tab.on("console", lambda line: "Content Security Policy" in line.text and events.append(line.text))
        tab.on("request", lambda request: request.url.startswith(own) or events.append(request.url))
        tab.on(
            "dialog",
            lambda dialog: (dialog.type == "alert" and events.append(dialog.message), dialog.accept()),
        )
        tab.goto(studio.address)
        yield tab
    assert events == []
