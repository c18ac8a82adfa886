"""Find when a file's records are: from its name, a forecast's axes, a time axis or attributes."""

from pathlib import Path

from seaspray_emis.calendars import Calendar
from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.meaning.dimensions import TIME_DIMS
from seaspray_emis.inputs.stores.base import Header, Variable
from seaspray_emis.inputs.time.attributes import from_attributes, with_attributes
from seaspray_emis.inputs.time.axes import from_axis, time_axes
from seaspray_emis.inputs.time.dates import NoSuchDate
from seaspray_emis.inputs.time.file_names import FROM_NAME, from_name
from seaspray_emis.inputs.time.forecasts import from_forecast
from seaspray_emis.inputs.time.limits import check_records
from seaspray_emis.inputs.time.stamps import Stamps


def read_stamps(
    file: Header, variable: Variable, space: tuple[str, ...], spec: InputSpec, key: str
) -> list[Stamps]:
    """One for each run of records: a file of several forecasts has several."""
    try:
        return _stamps(file, variable, space, spec, key)
    except NoSuchDate as error:
        raise refusal(
            key,
            f"the times in {file.path} name the date {error}, which their calendar does not have",
            "correct the date, or the time axis's `calendar` attribute (such as 360_day)",
        ) from None


def _stamps(
    file: Header, variable: Variable, space: tuple[str, ...], spec: InputSpec, key: str
) -> list[Stamps]:
    for name, length in zip(variable.dims, variable.shape, strict=True):
        if name not in space:
            check_records(length, key, f"'{name}' in {file.path} has", "cut out what you need")
    free = [dim for dim in variable.dims if dim not in space and dim not in spec.select]
    axes = time_axes(file, variable, free)
    dim = next((dim for dim in free if TIME_DIMS.fullmatch(dim)), None)
    dim = next((a.dims[0] for a in axes if a.dims and a.dims[0] in free), dim)
    count = variable.shape[variable.dims.index(dim)] if dim else 1
    if count == 0:
        raise refusal(key, f"'{variable.name}' in {file.path} has no records", "download it again")
    if spec.time_from_name:
        stated = Calendar.named(axes[0].text("calendar")) if axes else None
        return [from_name(Path(file.path), spec, dim, count, stated, f"{key}.time_from_name")]
    if forecasts := from_forecast(file, variable, space, spec, key):
        return [with_attributes(stamps, file, variable, None) for stamps in forecasts]
    for axis in axes:
        own = axis.dims[0] if axis.dims and axis.dims[0] in free else None
        fits = own == dim or (own is None and count == 1)
        if fits and (stamps := from_axis(file, axis, dim, count, key)):
            return [with_attributes(stamps, file, variable, axis)]
    if count > 1:
        units = f" (units '{axes[0].text('units')}')" if axes else ""
        raise refusal(
            key,
            f"the times along '{dim}' in {file.path} cannot be read{units}",
            f"{FROM_NAME}, with `time_step`; or `select` one record",
        )
    return [from_attributes(file, variable, dim)]
