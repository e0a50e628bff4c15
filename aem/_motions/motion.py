"""The ground motion that an analysis is given."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, PrivateAttr

from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._base.spec import Spec

from .response import response_spectrum
from .synthetic import DT, Synthetic, synthesise
from .units import M_S2, SECONDS, Intensity, Period

if TYPE_CHECKING:
    from .record import Source

_SOURCES = ("file", "synthetic", "values")
_FILE_OPTIONS = ("unit", "component", "decimal")
FAINTEST = 0.002 * GRAVITY  # a peak below this was given in g or m/s^2

_Listed = BeforeValidator(lambda value: value.tolist() if isinstance(value, np.ndarray) else value)
_Named = BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value)
_Time = Annotated[float, Field(ge=0), SECONDS]


@dataclass(frozen=True)
class _Samples:
    """What the source gave. Bytes, unlike an array, compare as a whole and cannot be changed."""

    data: bytes = field(repr=False)
    dt: float
    source: "Source | None" = None


class Motion(Spec):
    """One component of ground acceleration, from a `file`, a `synthetic` recipe or plain `values`.

    The source is read once, when the motion is made. Copies and pickles carry the samples with them.
    """

    file: Annotated[Annotated[str, Field(pattern=r"^[^\x00]+$")] | None, _Named] = None
    synthetic: Synthetic | None = None
    values: Annotated[tuple[Annotated[float, M_S2], ...] | None, _Listed] = Field(default=None, repr=False)
    """Accelerations at times 0, step, 2 step and so on."""
    step: Annotated[float, Field(ge=1e-6, le=1), SECONDS] | None = None
    """Of the values, or of a file that does not give its own."""

    unit: str | None = None
    """Of a file that does not give its own."""
    component: int | str | None = None
    """A name in the file, or a number that counts its components from 1. The first horizontal one if not given."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file whose numbers do not show it."""

    window: tuple[_Time, _Time] | None = None
    """Keeps only the part between two times, before any scaling."""
    peak: Intensity | None = None
    """Scales the motion to this peak acceleration."""
    spectral_acceleration: Intensity | None = None
    """Scales the motion to this 5%-damped pseudo-acceleration at `period`."""
    period: Period | None = None
    factor: Annotated[float, Field(ge=-1e3, le=1e3)] = 1.0
    """Multiplies the motion last of all. A negative one reverses it."""

    _samples: _Samples = PrivateAttr()
    _scale: float = PrivateAttr()

    def __init__(self, /, **fields: Any) -> None:
        samples = fields.pop("_samples", None)
        super().__init__(**fields)
        try:
            self._samples = samples or self._read()
            self._scale = self.factor * self._scale_to_target()
        except InputError as error:
            raise InputError(error.problem, error.field, type(self).__name__) from None

    @property
    def acceleration(self) -> Floats:
        """(points,) in mm/s^2, scaled, at times 0, dt, 2 dt and so on. It is straight between them."""
        return self._scale * self._unscaled()

    @property
    def dt(self) -> float:
        return self._samples.dt

    @property
    def duration(self) -> float:
        """The time of the last sample."""
        return (len(self._unscaled()) - 1) * self.dt

    def spectrum(self, periods: ArrayLike, damping: float = 0.05) -> Floats:
        """The pseudo-acceleration in mm/s^2 at one period or at each of many. A period of zero gives the peak."""
        return response_spectrum(self.acceleration, self.dt, periods, damping)

    def scaled(
        self,
        factor: float = 1.0,
        *,
        peak: float | None = None,
        spectral_acceleration: float | None = None,
        period: float | None = None,
    ) -> Self:
        """A copy that is `factor` times this motion, or has this peak, or this spectral acceleration at `period`."""
        factor = self.replace(factor=factor, peak=None, spectral_acceleration=None, period=None).factor  # checks it
        if peak is None and spectral_acceleration is None and period is None:
            return self.replace(factor=self.factor * factor)
        factor = -factor if self.factor < 0 else factor
        return self.replace(factor=factor, peak=peak, spectral_acceleration=spectral_acceleration, period=period)

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed. The source is read again only if it has changed."""
        source = [name for name in (*_SOURCES, *_FILE_OPTIONS, "step") if name in changes]
        if all(np.array_equal(changes[name], getattr(self, name)) for name in source):
            changes["_samples"] = self._samples
        return super().replace(**changes)

    @property
    def _source(self) -> "Source | None":
        """Of a motion that was read from a file."""
        return self._samples.source

    def _upright(self) -> Self:
        """This motion as a vertical one: its file's vertical channel, unless the user has chosen another."""
        source = self._source
        if self.component is not None or source is None or source.vertical in (None, source.name):
            return self
        return self.replace(component=source.vertical)

    def _check(self) -> None:
        sources = [name for name in _SOURCES if getattr(self, name) is not None]
        if not sources:
            raise InputError("is missing; give a record's file, or else synthetic or values", "file")
        if len(sources) > 1:
            raise InputError(f"is given as well as {sources[0]}; keep one of them", sources[1])
        for name in _FILE_OPTIONS:
            if self.file is None and getattr(self, name) is not None:
                mend = "give values in mm/s^2 in Python, and in m/s^2 in a model file, and " * (name == "unit")
                raise InputError(f"is only for a record's file; {mend}leave it out", name)
        if self.synthetic and self.step:
            raise InputError(f"is always {DT:g} s for a synthetic motion; leave it out", "step")
        if self.values is not None and len(self.values) < 2:
            raise InputError("should be two or more accelerations", "values")
        if self.values and self.step is None:
            raise InputError("is missing; give the time between the values, in seconds", "step")
        self._check_scaling()

    def _check_scaling(self) -> None:
        if self.peak and self.spectral_acceleration:
            raise InputError("is given as well as peak; keep one of them", "spectral_acceleration")
        if self.spectral_acceleration and not self.period:
            raise InputError("is missing; give the period of the spectral acceleration", "period")
        if self.period and not self.spectral_acceleration:
            raise InputError("is missing; give it, or leave out the period", "spectral_acceleration")
        for name in ("peak", "spectral_acceleration"):
            if (target := getattr(self, name)) and not FAINTEST <= target <= 100 * GRAVITY:
                mend = f"give it in mm/s^2 in Python, where g is {GRAVITY:g}, and in m/s^2 in a file"
                raise InputError(f"is {target / GRAVITY:.3g} g, outside {FAINTEST / GRAVITY:g} to 100 g; {mend}", name)

    def _read(self) -> _Samples:
        if self.synthetic:
            return _Samples(synthesise(self.synthetic).tobytes(), DT)
        if self.values and self.step:
            return _Samples(np.array(self.values).tobytes(), self.step)
        from .record import read_record  # with every publisher's layout

        try:
            record = read_record(Path(self.file or ""), self.unit, self.step, self.component, self.decimal)
        except InputError as error:
            raise InputError(error.problem, error.field or "file") from None
        return _Samples(record.acceleration.tobytes(), record.dt, record.source)

    def _unscaled(self) -> Floats:
        values = np.frombuffer(self._samples.data)
        if self.window is None:
            return values
        first, last = (round(min(time / self.dt, len(values))) for time in self.window)
        if not first < last < len(values):
            length = (len(values) - 1) * self.dt
            raise InputError(f"should be a start and a later end within the motion's {length:g} s", "window")
        return values[first : last + 1]

    def _scale_to_target(self) -> float:
        values, target = self._unscaled(), self.peak or self.spectral_acceleration
        if target is None:
            return 1.0
        if not values.any():
            name = "peak" if self.peak else "spectral_acceleration"
            raise InputError("cannot be reached, because every acceleration is zero; leave it out", name)
        return target / float(response_spectrum(values, self.dt, self.period or 0.0, 0.05))
