import os

import pytest

from tests.driving import Visit, browsing, chromium_path, serving


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with browsing() as running:
        yield running


@pytest.fixture(scope="session")
def address(browser):
    with serving() as (page, _):
        yield page


@pytest.fixture
def visit(browser, address):
    """A fresh visitor. Every test also checks that the page stays offline and throws nothing."""
    visitor = Visit(browser, address)
    yield visitor
    visitor.context.close()
    assert visitor.errors == []
    assert [u for u in visitor.requests if not u.startswith((address, "blob:", "data:"))] == []
