"""An answer as a response, in the format that the request asks for."""

from typing import Annotated, Any

from fastapi import Query, Request, Response

from app.files import formats
from app.routing import json_response
from app.simulations.schemas import SimulationRequest

Format = Annotated[
    str | None,
    Query(description="Overrides `Accept`.", json_schema_extra={"enum": list(formats.MEDIA_TYPES)}),
]
_FILE = {"schema": {"type": "string", "format": "binary"}}
ANSWER_FORMATS: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}, "application/x-netcdf": _FILE}}
}


def choose_format(request: Request, format: str | None) -> formats.Format:
    return formats.negotiate(request.headers.get("accept"), format)


def render(
    answer: dict[str, Any], request: SimulationRequest, format: formats.Format, **more: Any
) -> Response:
    """A file carries the request too, with `more` added to it."""
    if format == "json":
        return json_response(answer)
    content, media_type = formats.render(
        answer, request.model_dump(mode="json", exclude_none=True) | more, format
    )
    name = (request.model or "scenario").partition("@")[0]  # it was resolved, so it is a valid name
    disposition = f'attachment; filename="{name}{formats.SUFFIXES[format]}"'
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
