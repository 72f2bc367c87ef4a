import pytest

from tests.support.chromium import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser, tmp_path):
    """Write a page and open it. Any console message, error or request fails the test."""
    context = browser.new_context(viewport={"width": 1300, "height": 1000}, offline=True)
    context.set_default_timeout(60_000)
    complaints = []

    def opened(write, *plans):
        path = tmp_path / "page.html"
        write(*plans, path)
        page = context.new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on("request", lambda r: r.url == path.as_uri() or complaints.append(r.url))
        page.goto(path.as_uri())
        assert page.get_attribute("body", "data-ready") == "true", complaints
        return page

    yield opened
    context.close()
    assert complaints == []
