"""What a variable's names say was done to it: a logarithm, an anomaly, a mean over time."""

import re

import numpy as np

from seaspray_emis.config.sections import InputSpec
from seaspray_emis.errors import refusal
from seaspray_emis.inputs.stores.base import Header, Variable

LOGARITHM, ANOMALY = "a logarithm", "an anomaly"
UNDO = {
    LOGARITHM: "undo it in a new file, as with `cdo expr,'chl=10^chl'` for base 10",
    ANOMALY: "use the full field, or add its climatology back",
}
_LOGARITHM = re.compile(r"\b(log ?(10|e|2)?|ln|lg|logarithm)\b|\b(log(10)?|ln)chl|chla?log")
_NO_LOGARITHM = re.compile(
    r"(not|non|anti|un)[ -]?log|back[ -]?transf|log[ -](normal|law|wind|prof)"
)
_ANOMALY = re.compile(r"anom(al(y|ies))?\b|\bssta\b")


def description(variable: Variable) -> str:
    names = (
        variable.name,
        variable.text("standard_name"),
        variable.text("long_name", "description"),
    )
    extreme = re.search(r"time: (max|min|standard_dev|var)\w*", variable.text("cell_methods"))
    return " ".join([*names, extreme[0] if extreme else ""]).lower().replace("_", " ")


def transform(text: str) -> str:
    """LOGARITHM or ANOMALY, if a description says so."""
    if _LOGARITHM.search(text) and not _NO_LOGARITHM.search(text):
        return LOGARITHM
    return ANOMALY if _ANOMALY.search(text) else ""


def check_untransformed(file: Header, variable: Variable, name: str, spec: InputSpec) -> None:
    """`units` in the config vouches against the attributes, but not against the name."""
    said = f"{description(variable)} {variable.text('units', 'unit')}"
    if spec.units is not None:
        said = f"{variable.name} {spec.units}"
    what = transform(said.lower().replace("_", " "))
    if what == LOGARITHM or (what and len(spec.variable) < 2):  # a sum may restore an anomaly
        cause = f"'{variable.name}' in {file.path} is labelled as {what}"
        raise refusal(f"inputs.{name}", cause, f"{UNDO[what]}; if it is none, correct its labels")


def stated_method(variable: Variable) -> str:
    """What `cell_methods` says of time: "mean", "point" or ""."""
    pattern = r"\b(?:\w*time\w*|t|step): *(?:\w+: *)*(mean|av|point|inst)"
    found = set(re.findall(pattern, variable.text("cell_methods").lower()))
    return "mean" if found & {"mean", "av"} else "point" if found else ""


def time_method(file: Header, variable: Variable) -> str:
    """A record is called a "mean" or a "point", or only given a "span" by bounds; or else ""."""
    if stated := stated_method(variable):
        return stated
    labels = ("long_name", "statistic", "time_statistic", "online_operation", "grib_steptype")
    text = " ".join(map(variable.text, labels)).lower()
    if re.search(r"\b(mean|averaged?|avg)\b", text):
        return "mean"
    # Not ECMWF's step type "instant", which its means inherit from what they were made of.
    if "instantaneous" in text:
        return "point"
    if (ends := _time_bounds(file, variable)) is not None:
        lengths = np.diff(ends.values(), axis=-1 if ends.shape[-1] == 2 else 0)
        return "span" if lengths.any() else "point"
    return "mean" if re.search(r"daily[ -](mean|aver)", file.text("title").lower()) else ""


def _time_bounds(file: Header, variable: Variable) -> Variable | None:
    for axis in (file.variables[dim] for dim in variable.dims if dim in file.variables):
        if " since " in axis.text("units"):
            guessed = (file.get(f"{axis.name}_{end}") for end in ("bnds", "bounds"))
            for ends in (*file.named_by(axis, "bounds"), *guessed):
                if ends and ends.is_numeric and 2 in (*ends.shape[:1], *ends.shape[-1:]):
                    return ends
    return None
