"""Routes that read a user's file from the request body."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request

from app.files.gauges import read_gauges
from app.files.profile import read_profile
from app.files.schemas import GaugeOptions, GaugeRecord, Profile, ProfileOptions

router = APIRouter(prefix="/v1/files", tags=["files"])


async def _body(request: Request) -> bytes:
    return await request.body()


File = Annotated[bytes, Depends(_body)]


def _takes_a_file(example: str) -> dict[str, Any]:
    content = {
        "text/plain": {"schema": {"type": "string"}, "example": example},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    }
    return {"requestBody": {"required": True, "content": content}}


@router.post(
    "/profile",
    response_model_exclude_none=True,
    openapi_extra=_takes_a_file("x (m),depth (cm)\n0,50\n16,50\n22,20\n24,20\n27,50\n35,50\n"),
)
def profile(data: File, options: Annotated[ProfileOptions, Query()]) -> Profile:
    """Read a depth profile or an initial surface, as text or xlsx.

    What the file does not say comes back as a 422 whose `needs` name the options to add; a bad cell, as a 422
    with its `line`.
    """
    return read_profile(data, options)


@router.post(
    "/gauges",
    response_model_exclude_none=True,
    openapi_extra=_takes_a_file("t (s),G1 (cm),G2 (cm)\n0,0,0\n0.1,1.2,0.1\n0.2,1.9,0.4\n"),
)
def gauges(data: File, options: Annotated[GaugeOptions, Query()]) -> GaugeRecord:
    """Read a gauge record, as text or xlsx. Errors are as for a profile."""
    return read_gauges(data, options)
