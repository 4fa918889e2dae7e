"""A pH meter with its electrode, calibrated with certified buffers (DOQ-CGCRE-022, 13.1.2)."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Self

import pydantic

from budgets.engine.lines import Line, fit_line
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Derived, Input, Quantity
from budgets.engine.problems import refusal
from budgets.engine.sources import Source, digit, mean, rectangular, scatter
from budgets.methods import bath, fitting, forms, ph_checks
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.method import BOTH_APPROACHES, Method, Settings
from budgets.methods.nernst import KELVIN_AT_25, THETA
from budgets.methods.schema import Certified, Data, NonNegative, Series
from budgets.methods.series import ERROR, INDICATION, add_indication, floats, read_series

_BUFFER = gettext_noop("Buffer")
_BUFFER_POTENTIAL = gettext_noop("Potential in the buffer")
_JUNCTION = gettext_noop("Residual junction potential")
_PRACTICAL_SLOPE = gettext_noop("Practical slope")
_ZERO_POINT = gettext_noop("pH at zero potential")
_PH = gettext_noop("pH of the solution")
_POTENTIAL = gettext_noop("Potential (mV)")


class Buffer(Certified):
    readings_mv: Series
    temperatures: Series | None = None


class Calibration(Data):
    buffers: list[Buffer]
    readings_mv: Series
    readings_ph: Series | None = None
    temperatures: Series | None = None
    resolution_mv: NonNegative
    resolution_ph: NonNegative | None = None
    thermometer: bath.Thermometer

    @pydantic.model_validator(mode="after")
    def _buffers_differ(self) -> Self:
        if len({buffer.value for buffer in self.buffers}) < len(self.buffers):
            template = gettext_noop("Two buffers have the same pH. Pick different ones.")
            raise refusal("buffers", "repeated", template)
        return self


class TwoPoint(Calibration):
    buffers: Annotated[list[Buffer], pydantic.Field(min_length=2, max_length=2)]
    junction_mv: NonNegative = 0.6


class Multipoint(Calibration):
    buffers: Annotated[list[Buffer], pydantic.Field(min_length=3, max_length=5)]


def _read_buffers(draft: Draft, data: Calibration) -> Line:
    potentials = []
    for index, buffer in enumerate(data.buffers):
        path = f"buffers.{index}"
        values = read_series(
            draft, buffer.readings_mv, data.resolution_mv, f"{path}.readings_mv", of_sample=False
        )
        potentials.append(mean(values))
        bath.check_bath(draft, buffer.temperatures or [], data.thermometer, f"{path}.temperatures")
    line = fit_line([buffer.value for buffer in data.buffers], potentials, draft.at("buffers"))
    if line.slope == 0:
        template = gettext_noop("The potentials do not change with pH. Check what was typed.")
        raise refusal(draft.at("buffers"), "no-line", template)
    draft.show_line(line, "pH", _POTENTIAL)
    return line


def _add_solution(draft: Draft, data: Calibration) -> tuple[Input, Input]:
    """The solution's potential, and the temperature's deviation."""
    values = read_series(draft, data.readings_mv, data.resolution_mv, "readings_mv")
    label = gettext_noop("Potential in the solution")
    potential = add_indication(draft, "E_x", label, values, data.resolution_mv, "mV")
    bath.check_bath(draft, data.temperatures or [], data.thermometer, "temperatures")
    draft.input("θ", gettext_noop("Nernst's slope per kelvin"), THETA, "mV/K")
    return potential, bath.add_thermometer(draft, "δT", data.thermometer)


def _add_buffer(draft: Draft, symbol: str, buffer: Buffer) -> Input:
    return draft.input(symbol, _BUFFER, buffer.value, "pH", [buffer.source(buffer.traced_to)])


def _finish(draft: Draft, data: Calibration, slope: Derived, zero: Derived, ph: Derived) -> Derived:
    label = gettext_noop("Slope against Nernst's")
    percent = draft.define(f"k_rel = 100*k′/(θ*{KELVIN_AT_25})", label, "%")
    draft.show(slope=slope, slope_percent=percent, ph0=zero, reference=ph)
    if draft.approach == "guide":
        draft.first_step = slope
    ph_checks.check_slope(draft, percent.value)
    ph_checks.check_bracketed(draft, ph.value, [buffer.value for buffer in data.buffers])
    if data.readings_ph:
        step = data.resolution_ph
        values = read_series(draft, data.readings_ph, step, "readings_ph", of_sample=False)
        indication = add_indication(draft, "I", INDICATION, values, step, "pH")
        draft.show(indication=indication, error=draft.define("e = I - pH_x", ERROR, "pH"))
        draft.late_checks.append(partial(ph_checks.check_indication, indication.value, ph.value))
    return ph


def build_two_point(data: TwoPoint, draft: Draft) -> Quantity:
    by_guide = draft.approach == "guide"
    _read_buffers(draft, data)
    for number, buffer in enumerate(data.buffers, 1):
        _add_buffer(draft, f"S{number}", buffer)
        values = floats(buffer.readings_mv)
        sources = [] if by_guide else [*scatter(values), digit(data.resolution_mv)]
        draft.input(f"E{number}", _BUFFER_POTENTIAL, mean(values), "mV", sources)

    junction = rectangular("junction", _JUNCTION, data.junction_mv)
    between: list[Source] = [junction]
    first = "S1"
    if by_guide:
        # The guide counts the junction twice, and takes the slope as independent of S1.
        again = replace(junction, key="junction_2", name=gettext_noop("Junction, second buffer"))
        between = [digit(data.resolution_mv), junction, again]
        first = _add_buffer(draft, "S1′", data.buffers[0]).symbol
    draft.input("δE", gettext_noop("Potential between the buffers"), 0.0, "mV", between)
    potential, _ = _add_solution(draft, data)
    potential.sources.append(replace(junction))

    slope = draft.define(f"k′ = (E2 - E1 + δE)/({first} - S2) + θ*δT", _PRACTICAL_SLOPE, "mV/pH")
    ph = draft.define("pH_x = S1 - (E_x - E1)/k′", _PH, "pH")
    return _finish(draft, data, slope, draft.define("pH_0 = S1 + E1/k′", _ZERO_POINT, "pH"), ph)


def build_multipoint(data: Multipoint, draft: Draft) -> Quantity:
    line = _read_buffers(draft, data)
    ph_checks.check_both_sides(draft, line.x)
    _, temperature = _add_solution(draft, data)
    temperature.sources += scatter(floats(data.temperatures or []))
    model = _multipoint_by_guide if draft.approach == "guide" else _multipoint_by_gum
    slope, ph = model(draft, data, line)
    residual_sd = draft.input("S", fitting.RESIDUAL_SD, line.residual_sd, "mV")
    draft.show(e0=draft.quantities["E_0"], residual_sd=residual_sd)
    return _finish(draft, data, slope, draft.define("pH_0 = E_0/k′", _ZERO_POINT, "pH"), ph)


def _multipoint_by_guide(draft: Draft, data: Multipoint, line: Line) -> tuple[Derived, Derived]:
    """The intercept and the slope are taken as independent, with infinite degrees of freedom."""
    source = fitting.fit_source(line.intercept_uncertainty, math.inf)
    draft.input("E_0", fitting.INTERCEPT, line.intercept, "mV", [source])
    source = fitting.fit_source(line.slope_uncertainty, math.inf)
    draft.input("b", fitting.SLOPE, -line.slope, "mV/pH", [source])
    smallest = min(buffer.expanded_uncertainty for buffer in data.buffers)
    draft.late_checks.append(partial(ph_checks.check_above_buffers, smallest))
    slope = draft.define("k′ = b + θ*δT", _PRACTICAL_SLOPE, "mV/pH")
    return slope, draft.define("pH_x = (E_0 - E_x)/k′", _PH, "pH")


def _multipoint_by_gum(draft: Draft, data: Multipoint, line: Line) -> tuple[Derived, Derived]:
    intercept = fitting.add_line(draft, line, ("E_0", "b"), ("mV", "mV/pH"), falling=True)
    count = len(data.readings_mv)
    fitting.add_response(draft, "r", fitting.RESIDUAL_SCATTER, 0.0, count, line, intercept)
    slope = draft.define("k′ = b + θ*δT", _PRACTICAL_SLOPE, "mV/pH")
    on_line = draft.define("p = (E_0 - E_x - r)/b", gettext_noop("pH read from the line"), "pH")
    equation = "pH_x = p*(1 - θ*δT/b)"
    for number, buffer in enumerate(data.buffers, 1):
        # How far the line moves at the solution's pH when this buffer's value moves.
        leverage = (on_line.value - line.mean_x) * (buffer.value - line.mean_x) / line.sxx
        weight = 1 / len(line.x) + leverage
        draft.input(f"w{number}", gettext_noop("Weight of the buffer"), weight, "")
        _add_buffer(draft, f"δ{number}", buffer).value = 0.0
        equation += f" + w{number}*δ{number}"
    return slope, draft.define(equation, _PH, "pH")


def _fields(buffers: int, required: int) -> list[Field]:
    millivolts = (-2100, 2100)
    fields = [
        bath.THERMOMETER_FIELD,
        Field("resolution_mv", "number", gettext_noop("Resolution in mV"), "mV", lasting=True),
        Field(
            "resolution_ph",
            "number",
            gettext_noop("Resolution in pH"),
            "pH",
            required=False,
            lasting=True,
        ),
    ]
    for index in range(buffers):
        path = f"buffers.{index}"
        group = [
            Field(path, "standard", _BUFFER, "pH", solutions=False),
            Field(f"{path}.readings_mv", "series", _BUFFER_POTENTIAL, "mV", span=millivolts),
            *bath.temperature_fields(f"{path}.", "stage"),
        ]
        fields += [
            replace(
                field,
                group=_BUFFER,
                group_number=index + 1,
                required=field.required and index < required,
            )
            for field in group
        ]
    in_mv, in_ph = gettext_noop("Readings in mV"), gettext_noop("Readings in pH")
    return [
        *fields,
        Field("readings_mv", "series", in_mv, "mV", "row", span=millivolts),
        Field("readings_ph", "series", in_ph, "pH", "row", span=(-2, 20)),
        *bath.temperature_fields("", "row"),
    ]


def two_point_form(settings: Settings, setup: str) -> Form:
    junction = forms.setting("junction_mv", _JUNCTION, "mV", "0.6")
    return forms.make_form([*_fields(2, required=2), junction], settings, "pH")


def multipoint_form(settings: Settings, setup: str) -> Form:
    return forms.make_form(_fields(5, required=3), settings, "pH")


METHODS = (
    Method(
        "ph-two-point",
        gettext_noop("pH meter with buffers, two points"),
        "calibration",
        TwoPoint,
        build_two_point,
        two_point_form,
        BOTH_APPROACHES,
        part="material",
    ),
    Method(
        "ph-multipoint",
        gettext_noop("pH meter with buffers, multipoint"),
        "calibration",
        Multipoint,
        build_multipoint,
        multipoint_form,
        BOTH_APPROACHES,
        part="material",
    ),
)
