"""The `site` section."""

from typing import Annotated

from pydantic import Field, field_validator

from wakeline.settings.base import AsOther, AsText, ByForm, InputFile, Section


class Circle(Section):
    circle_radius_m: float = Field(gt=0, le=1e6)
    """Radius of a lease centred on the origin."""


class Site(Section):
    crs: str | None = None
    """The projected system of all coordinates, such as `EPSG:32618`. It labels the map; nothing is converted."""
    boundary: Annotated[Annotated[InputFile, AsText] | Annotated[Circle, AsOther], ByForm] | None = None
    """The lease: a polygon file, or a circle."""
    exclusions: InputFile | None = None
    """A polygon file of areas that turbines, substations and cables stay out of."""

    @field_validator("crs")
    @classmethod
    def _projected_in_metres(cls, name: str | None) -> str | None:
        if name is not None:
            import pyproj

            try:
                system = pyproj.CRS.from_user_input(name)
            except pyproj.exceptions.CRSError:
                raise ValueError(f"{name} is not a known coordinate system. Write it like EPSG:32618") from None
            if not system.is_projected or system.axis_info[0].unit_conversion_factor != 1:
                raise ValueError(f"{name} is not projected in metres. Convert the coordinates, to a UTM zone say")
        return name
