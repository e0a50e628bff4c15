"""The exact response of a linear oscillator to an acceleration that is straight between its samples."""

import math

import numpy as np
from numpy.typing import ArrayLike

from aem._base.arrays import Floats
from aem._base.errors import InputError

_POINTS_IN_A_PERIOD = 64  # a sampled peak is then at most 0.12% low
_MOST_SUBSTEPS = 16


def pole(period: float, damping: float) -> complex:
    """The root of the oscillator's characteristic equation."""
    return 2 * math.pi / period * complex(-damping, math.sqrt(1 - damping**2))


def pseudo_acceleration(acceleration: Floats, dt: float, period: float, damping: float) -> Floats:
    """The relative displacement from rest, times the square of the natural frequency, at each sample."""
    from scipy.signal import lfilter  # slow to import

    # Nigam and Jennings' recurrence, in the complex mode q' = root q + a, whose imaginary part is the displacement.
    root = pole(period, damping)
    growth = np.expm1(root * dt)
    late = (growth / (root * dt) - 1) / root
    early = growth / root - late
    mode = lfilter([1.0], [1.0, -1 - growth], early * acceleration[:-1] + late * acceleration[1:])
    return np.concatenate([[0.0], -(abs(root) ** 2) / root.imag * mode.imag])


def response_spectrum(acceleration: Floats, dt: float, periods: ArrayLike, damping: float) -> Floats:
    """The peak pseudo-acceleration at each period, between samples and in the free vibration afterwards too."""
    values = checked_periods(periods, damping)
    peaks = [_peak(acceleration, dt, float(period), damping) for period in values.flat]
    return np.reshape(peaks, values.shape)[()]


def checked_periods(periods: ArrayLike, damping: float) -> Floats:
    """The arguments of a spectrum, checked."""
    try:
        values = np.asarray(periods, float)
    except (TypeError, ValueError):
        raise InputError(f"should be numbers, in seconds, but is {periods!r:.60}", "periods") from None
    if (bad := values[~((values >= 0) & (values <= 100))]).size:
        raise InputError(f"should be from 0 to 100 s, but one is {bad[0]:g}", "periods")
    if not (isinstance(damping, int | float | np.floating) and 0 <= damping < 1):
        raise InputError(f"should be a ratio from 0 to below 1, as in 0.05, but is {damping!r:.60}", "damping")
    return values


def _peak(acceleration: Floats, dt: float, period: float, damping: float) -> float:
    if period == 0:
        return float(np.abs(acceleration).max())
    padded = np.concatenate([acceleration, np.zeros(math.ceil(period / 2 / dt) + 1)])
    substeps = min(math.ceil(_POINTS_IN_A_PERIOD * dt / period), _MOST_SUBSTEPS)
    if substeps > 1:
        padded = np.interp(np.arange((len(padded) - 1) * substeps + 1) / substeps, np.arange(len(padded)), padded)
    return float(np.abs(pseudo_acceleration(padded, dt / substeps, period, damping)).max())
