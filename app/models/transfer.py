"""A version as one file, for the API and the command line alike."""

from app.models.catalog import Catalog
from app.models.schemas import Published
from models_store import registry
from models_store.artefact import Artefact
from models_store.registry import Version


def file_name(version: Version) -> str:
    return f"{version.name}-{version.version}.waverom"


def export_file(catalog: Catalog, reference: str) -> tuple[Version, bytes]:
    version = catalog.refresh().version(reference)
    with catalog.database.read() as connection:
        artefact = registry.artefact(connection, version.name, version.version)
    artefact.verify(version.label)
    return version, artefact.to_file(version.name, version.version)


def import_file(catalog: Catalog, content: bytes, name: str | None, promote: bool) -> Published:
    """Store a file as the next version of `name`, or of the name that it was exported under."""
    exported_name, artefact = Artefact.from_file(content)
    name = name or exported_name
    with catalog.database.write() as connection:
        version = registry.publish(connection, name, artefact, promote=promote)
    catalog.refresh()
    return Published.of(name, version)
