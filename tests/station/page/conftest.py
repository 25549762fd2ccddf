import pytest

from tests.browser import chromium, console_errors
from tests.station.page.panel import Panel, backstage


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def panel(driver):
    driver.get("about:blank")
    console_errors(driver)
    panel = Panel(driver)
    panel.resize(1100)
    return panel


@pytest.fixture
def stage(panel):
    with backstage("left") as stage:
        yield stage
