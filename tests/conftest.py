import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.processes import Serve  # noqa: E402


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def client(service):
    return service.client


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the long checks that CI leaves out")
