import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.data import DATA, lacking  # noqa: E402
from tests.support.processes import Serve  # noqa: E402


@pytest.fixture(scope="session")
def public_data():
    if not DATA.is_dir():
        lacking("the folder ../shared/data is absent")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    keys = {"api_keys": "write-secret, other-secret", "read_keys": "read-secret"}
    more = {"cors_origins": "https://rail.example.org/", "log_level": "debug"}
    with Serve(tmp_path_factory.mktemp("keyed"), "--workers", "1", **keys, **more) as running:
        yield running


@pytest.fixture
def client(service):
    return service.client


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the long checks that CI leaves out")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("thorough") and not config.getoption("--thorough"):
            item.add_marker(pytest.mark.skip(reason="long; run scripts/test --thorough"))


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of their making, and parallel runs must give their tests the same ids."""
    return argname if isinstance(val, bytes) and not val.isascii() else None
