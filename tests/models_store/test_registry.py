from concurrent.futures import ThreadPoolExecutor

import pytest

from core import InputError
from models_store import registry
from models_store.errors import Conflict, NotFound, Retired
from tests.models_store.rows import entry, publish


def test_simultaneous_publishers_get_distinct_versions(database, name):
    blobs = [bytes([i]) * 1000 for i in range(12)]
    with ThreadPoolExecutor(6) as pool:
        versions = list(pool.map(lambda blob: publish(database, name, blob), blobs))
    assert sorted(versions) == list(range(1, 13))
    assert entry(database, name).aliases == {"current": 12}
    with database.read() as connection:
        assert [registry.artefact(connection, name, version).arrays for version in versions] == blobs


def test_a_publication_that_does_not_commit_leaves_nothing(database, name):
    publish(database, name)
    with pytest.raises(ZeroDivisionError), database.write() as connection:
        assert registry.publish(connection, name, registry.artefact(connection, name, 1), promote=True) == 2
        raise ZeroDivisionError
    assert list(entry(database, name).versions) == [1]
    assert entry(database, name).aliases == {"current": 1}


def test_a_retired_version_takes_no_alias_and_keeps_its_number(database, name):
    publish(database, name)
    publish(database, name, promote=False)
    with pytest.raises(Conflict, match="alias current"), database.write() as connection:
        registry.retire(connection, name, 1)
    with database.write() as connection:
        registry.retire(connection, name, 2)
    with pytest.raises(Retired), database.write() as connection:
        registry.set_alias(connection, name, "current", 2)
    with pytest.raises(NotFound, match="no version 9"), database.write() as connection:
        registry.set_alias(connection, name, "current", 9)
    assert publish(database, name) == 3
    assert [version.version for version in entry(database, name).serving] == [1, 3]


def test_every_change_moves_the_revision(database, name):
    publish(database, name)
    changes = [
        lambda connection: registry.set_alias(connection, name, "stable", 1),
        lambda connection: registry.set_flag(connection, name, 1, True),
        lambda connection: registry.drop_alias(connection, name, "stable"),
        lambda connection: registry.drop_alias(connection, name, "current"),
        lambda connection: registry.retire(connection, name, 1),
    ]
    for change in changes:
        with database.write() as connection:
            before = registry.revision(connection)
            change(connection)
            assert registry.revision(connection) > before


@pytest.mark.parametrize("bad", ["", "a@1", "a/b", "a b", "a\n", "x" * 65, "a\0"])
def test_a_name_must_be_safe_in_a_path_and_a_reference(database, bad):
    with pytest.raises(InputError, match="name"):
        publish(database, bad)
