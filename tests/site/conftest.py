import pytest
import site_support
from page_support import Visitor


def pytest_addoption(parser):
    parser.addoption("--all-specs", action="store_true", help="try every spec, not a sample")


@pytest.fixture(scope="session")
def site():
    """The site's address."""
    assert (site_support.SITE / "offline.js").exists(), "run `make site` first"
    with site_support.hosted() as host:
        yield host.address


@pytest.fixture(scope="module")
def warm(browser, site):
    """A playground that the tests of a module share, since Python takes seconds to load."""
    with Visitor(browser, service_workers="block") as visit:
        yield visit(f"{site}playground/")


@pytest.fixture
def page(warm, folder):
    """The shared playground, with a new spec open and no dialog."""
    warm.keys.press("Escape")
    warm.press("Examples")
    warm.press("welcome.pat")
    warm.write("polygon 3")
    return warm.wait()
