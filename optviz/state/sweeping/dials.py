"""A dial: a parameter, or a numeric option of a run, with the range over which it is moved."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optviz.catalogue import examples
from optviz.core.errors import InputError, suggestion
from optviz.core.method import Method
from optviz.core.options import Setting
from optviz.core.text import listed, num, quoted
from optviz.core.trace import Trace
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.solving import build_method, options_of, spec_of
from optviz.experiment.teaching import Slider
from optviz.formula.syntax.tokens import canonical
from optviz.methods.gradient.fixed_rate import GradientDescent
from optviz.report.notation import symbol
from optviz.scene.geometry import ticks

LOGARITHMIC_FROM = 50
"""A slider whose ends are positive, and differ by this factor, has a logarithmic scale."""
TOLERANCES = (1e-10, 0.1)
MOST_VARIABLES = 50
"""With more, a Hessian is too costly to find for the sake of a range."""


def is_logarithmic(low: float, high: float) -> bool:
    return 0 < LOGARITHMIC_FROM * low <= high


class Dial(NamedTuple):
    name: str
    title: str
    low: float
    high: float
    value: float
    whole: bool = False

    @property
    def logarithmic(self) -> bool:
        return is_logarithmic(self.low, self.high)

    def share_of(self, value: float) -> float:
        """How far along the scale a value is, from 0 to 1."""
        ends = self.low, self.high, min(max(value, self.low), self.high)
        low, high, at = (math.log(each) if self.logarithmic else each / 2 for each in ends)
        return (at - low) / (high - low)

    def value_at(self, share: float) -> float:
        """With no more digits than are needed to tell a thousand places on the scale apart."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        if self.logarithmic:
            value = float(f"{self.low ** (1 - share) * self.high**share:.3g}")
        else:
            step = max(self.high / 1000 - self.low / 1000, 1e-300)
            value = round(self.low * (1 - share) + self.high * share, -math.floor(math.log10(step)))
        return min(max(round(value) if self.whole else value + 0.0, self.low), self.high)

    def round_values(self) -> list[float]:
        """A few, for a scale."""
        if not self.logarithmic:
            found = [float(f"{value:.15g}") for value, _ in ticks(self.low, self.high, 6)]
        else:
            first, last = math.floor(math.log10(self.low)), math.floor(math.log10(self.high))
            powers = range(first, last + 1, 1 + (last - first) // 7)
            leads = (1, 3) if last - first <= 3 else (1,)
            found = [float(f"{lead}e{power}") for power in powers for lead in leads]
        return [v for v in found if self.low <= v <= self.high and not (self.whole and v % 1)]


# Finding one


def dial_of(slider: Slider, trace: Trace) -> Dial | None:
    """None if the name is neither a parameter nor a numeric option of this run."""
    name = canonical(slider.name)
    if name in trace.problem.parameters:
        title, value = symbol(name), float(trace.problem.parameters[name])
    elif (setting := setting_named(slider.name, trace.method)) and is_numeric(setting):
        words, letter = setting.name.replace("_", " "), setting.option.symbol
        says_more = len(words) > 2 and symbol(setting.name) != letter
        title = f"{words} {letter}".strip() if says_more else letter or words
        value = setting.value
    else:
        return None
    return Dial(slider.name, title, slider.low, slider.high, float(value), isinstance(value, int))


def names_in(trace: Trace) -> list[str]:
    """Of all that can be swept. An option has its short name unless that means something else."""
    names = list(trace.problem.parameters)
    for setting in filter(is_numeric, trace.method.settings()):
        is_clear = target_of(setting.name, trace) == ("option", setting.path)
        names.append(setting.name if is_clear else option_name(setting.path, trace))
    return names


def option_name(path: str, trace: Trace) -> str:
    """Its path, after "method." if a parameter has the same name."""
    return f"method.{path}" if canonical(path) in trace.problem.parameters else path


def find_dial(
    name: str, experiment: Experiment, trace: Trace, ends: tuple[float, float] | None = None
) -> Dial:
    """Without `ends`, it has the range that was set, or else the usual one."""
    dial = dial_of(Slider(name, 0, 1), trace)
    if dial is None and canonical(name) in trace.problem.variables:
        raise InputError(f"{quoted(name)} is an unknown. Give it a value, to make it a parameter.")
    if dial is None:
        names = names_in(trace)
        raise InputError(
            f"{quoted(name)} is neither a parameter of the problem nor a numeric option of "
            f"{trace.method.id}.{suggestion(name, names)} "
            + (f"These can be swept: {listed(names, 30)}." if names else "Nothing can be swept.")
        )
    ends = ends or range_set(name, experiment.view.sliders, trace)
    if ends is None and (setting := _option(name, trace)):
        ends = stable_range(setting, trace) or option_range(setting)
    low, high = ends or parameter_range(canonical(name), dial.value, experiment.problem)
    check_range(Slider(name, low, high), trace)
    return dial._replace(low=low, high=high)


def target_of(name: str, trace: Trace) -> tuple[str, str]:
    """The same for any two names of one thing."""
    setting = _option(name, trace)
    return ("option", setting.path) if setting else ("parameter", canonical(name))


def setting_named(name: str, method: Method) -> Setting | None:
    """The outermost option that goes by this name."""
    wanted = "." + name.replace("-", "_")
    settings = sorted(method.settings(), key=lambda each: each.path.count("."))
    return next((each for each in settings if f".method.{each.path}".endswith(wanted)), None)


def is_numeric(setting: Setting) -> bool:
    return type(setting.value) in (int, float)


def _option(name: str, trace: Trace) -> Setting | None:
    is_parameter = canonical(name) in trace.problem.parameters
    return None if is_parameter else setting_named(name, trace.method)


# Its range


def range_set(name: str, sliders: Sequence[Slider], trace: Trace) -> tuple[float, float] | None:
    """One that was set for another method's option of the same name may not suit this one."""
    for slider in sliders:
        if target_of(slider.name, trace) == target_of(name, trace) and not _fault(slider, trace):
            return slider.low, slider.high
    return None


def check_range(slider: Slider, trace: Trace) -> None:
    if fault := _fault(slider, trace):
        raise InputError(fault)


def _fault(slider: Slider, trace: Trace) -> str:
    ends = slider.low, slider.high
    if not (slider.low < slider.high and all(map(math.isfinite, ends))):
        return (
            f"The range must go from a lower number to a higher, not {' to '.join(map(num, ends))}."
        )
    if setting := _option(slider.name, trace):
        whole = isinstance(setting.value, int)
        for end in ends:
            if not setting.option.admits(end) or (whole and end % 1):
                wanted = f"a {'whole ' if whole else ''}number {setting.option.allowed()}".strip()
                return f"The option {setting.name} must be {wanted}, not {num(end, 10)}."
    return ""


def parameter_range(name: str, value: float, spec: ProblemSpec) -> tuple[float, float]:
    """The example's, if it has one; else it keeps the value's sign and its order of size."""
    example = examples().get(spec.example)
    size = math.copysign(min(max(abs(value), 1e-300), 1e300), value)
    usual = sorted(float(f"{share * size:.2g}") for share in (0.25, 5)) if value else (-5, 5)
    low, high = dict(example.ranges if example else {}).get(name, usual)
    return float(low), float(high)


def stable_range(setting: Setting, trace: Trace) -> tuple[float, float] | None:
    """Gradient descent's rate goes a little past 2/λmax, where it becomes unstable.

    λmax is the greatest curvature at the start or at the optimum.
    """
    problem = trace.problem
    is_its_rate = isinstance(trace.method, GradientDescent) and setting.path == "rate"
    if not is_its_rate or problem.size > MOST_VARIABLES:
        return None
    places = [trace.path[0], trace.x] if trace.status == "optimum" else [trace.path[0]]
    with np.errstate(all="ignore"):
        hessians = np.array([problem.minimised.hessian(x) for x in places])
    curvature = float(np.linalg.eigvalsh(hessians).max()) if np.isfinite(hessians).all() else 0.0
    if not 1e-100 < curvature < 1e100:
        return None
    limit = 2 / curvature
    return float(f"{limit / 20:.1g}"), float(f"{1.1 * limit:.2g}")


def option_range(setting: Setting) -> tuple[float, float]:
    """Around its present value, within its limits."""
    declared, value = setting.option, setting.value
    if isinstance(value, int):
        least = max(value // 4, math.ceil(declared.least or 0), math.floor(declared.above or 0) + 1)
        most = math.inf if declared.most is None else declared.most
        return float(least), float(min(max(4 * value, least + 15), most))
    if setting.name == "tolerance" and all(map(declared.admits, TOLERANCES)):
        return TOLERANCES
    ends = slider_span(setting)[:2]
    low, high = (float(f"{end:.3g}") for end in ends)
    return (low, high) if low < high and declared.admits(low) and declared.admits(high) else ends


def slider_span(setting: Setting) -> tuple[float, float, bool]:
    """The ends of an option's slider, and whether its scale is logarithmic."""
    declared, value = setting.option, setting.value
    low = declared.least if declared.above is None else declared.above
    high = declared.most if declared.below is None else declared.below
    if low is None:
        return -2 * max(1.0, abs(value)), 2 * max(1.0, abs(value)), False
    if high is not None and high <= 2 and (value >= 0.01 or not value):
        margin = 0.005 * (high - low)
        if declared.above is not None:
            low += margin
        if declared.below is not None:
            high -= margin
        return low, high, False
    if setting.name == "rate" and high is None:  # far enough to become unstable
        return value / 2, max(30 * value, 1.0), True
    reach = 4 if low >= 1 else 30
    size = value or 1.0
    return (
        max(size / reach, low * 1.05),
        min(size * reach, 0.995 * high if high else size * reach),
        True,
    )


# Moving it


def with_value(
    experiment: Experiment, number: int, trace: Trace, name: str, value: float
) -> Experiment:
    """`trace` is of run `number`. Raises `InputError` if its method refuses the value."""
    if parameters := parameters_with(experiment.problem, trace, name, value):
        return replace(experiment, problem=replace(experiment.problem, parameters=parameters))
    return experiment.with_run(number, run_with(experiment.runs[number], trace, name, value))


def parameters_with(spec: ProblemSpec, trace: Trace, name: str, value: float) -> dict[str, float]:
    """Empty if the name is not a parameter's."""
    if canonical(name) not in trace.problem.parameters:
        return {}
    return {canonical(key): v for key, v in spec.parameters.items()} | {canonical(name): value}


def run_with(run: RunSpec, trace: Trace, name: str, value: float) -> RunSpec:
    """The run that gave `trace`, with one of its options moved."""
    setting, named = setting_named(name, trace.method), run if run.method else spec_of(trace)
    assert setting and named.method
    constrained, key = bool(trace.problem.constraints), name.removeprefix("method.")
    value = round(value) if isinstance(setting.value, int) else value
    others = {k: v for k, v in named.options.items() if setting_named(k, trace.method) != setting}
    wanted = build_method(named.method, named.options, constrained).configured(
        {setting.path: value}
    )
    if build_method(named.method, {**others, key: value}, constrained) == wanted:
        return replace(run, method=named.method, options={**others, key: value})
    # The option is that of an outer method, which has been left unnamed so far.
    return replace(run, method=wanted.id, options=options_of(wanted))
