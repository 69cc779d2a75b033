import pytest

from models_store.database import Database
from models_store.migrate import migrate


@pytest.fixture(scope="module")
def database(database_url):
    database = Database(database_url)
    migrate(database)
    yield database
    database.close()


@pytest.fixture
def name(request):
    """A model name that no other test uses."""
    return request.node.originalname[:64]
