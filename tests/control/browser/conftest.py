import pytest
from playwright.sync_api import expect

from tests.browser import launched_chromium, visits


@pytest.fixture(scope="package")
def chromium(tmp_path_factory):
    with launched_chromium(tmp_path_factory.mktemp("chromium")) as context:
        yield context


@pytest.fixture
def visit(chromium):
    with visits(chromium) as visit:
        yield visit


@pytest.fixture
def page(served, visit):
    page = visit(served.card.page_link())
    expect(page.locator("#slot")).to_have_text("Marine")
    return page
