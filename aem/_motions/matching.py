"""Random phases under an envelope, adjusted until their response spectrum meets a target."""

import numpy as np

from aem._base.arrays import Floats

from .response import pole, pseudo_acceleration

DAMPING = 0.05

_RISE, _HOLD, _TAIL = 0.1, 0.45, 0.05  # shares of the duration, and what is left of the amplitude before the last fade
_FOURIER_PASSES, _WAVELET_PASSES = 6, 25
_MOST_TRIES, _GOOD_MISFIT = 8, 0.1
_SHOULDER = 1.5  # the ratio of periods over which a boost fades, on each side of its band
_RIDGE, _RELAXATION = 0.05, 0.7


def matched_motion(periods: Floats, target: Floats, points: int, dt: float, seed: int) -> tuple[Floats, Floats]:
    """An acceleration that starts and ends at rest, and its spectrum over the target at each of the rising periods."""
    # Some phases pile up into a peak that no small change removes, so those are drawn again.
    random, tries = np.random.PCG64(seed), []
    for _ in range(_MOST_TRIES):
        # The bits of PCG64 are the same in every version of numpy, which is not promised of its distributions.
        phases = np.exp(2j * np.pi * (random.random_raw(points) / 2.0**64))
        tries.append(_fit_peaks(periods, target, phases, dt))
        if np.abs(tries[-1][1] - 1).max() <= _GOOD_MISFIT:
            break
    return min(tries, key=lambda each: np.abs(each[1] - 1).max())


def _fit_peaks(periods: Floats, target: Floats, phases: np.ndarray, dt: float) -> tuple[Floats, Floats]:
    points = len(phases)
    envelope = _envelope(points)
    motion = _fit_amplitudes(periods, target, envelope, dt, phases)
    # Scaling Fourier amplitudes stalls near 10%. Lilhanand and Tseng's method goes on from there: it adds the least
    # motion that moves each oscillator's peak to its target, which is a sum of reversed impulse responses.
    roots = np.array([pole(period, DAMPING) for period in periods])[:, None]
    impulses = -(np.abs(roots) ** 2) / roots.imag * np.exp(roots * dt * np.arange(points)).imag * dt
    best, best_ratio = motion, np.full(len(periods), np.inf)
    for _ in range(_WAVELET_PASSES):
        peaks, times = _peaks(motion, dt, periods)
        if np.abs(np.abs(peaks) / target - 1).max() < np.abs(best_ratio - 1).max():
            best, best_ratio = motion, np.abs(peaks) / target
        influence = np.zeros_like(impulses)
        for row, time in enumerate(times):
            influence[row, : time + 1] = impulses[row, time::-1]
        wavelets = _at_rest(influence * envelope**2, envelope, points * dt / periods[-1])
        coupling = influence @ wavelets.T
        coupling += _RIDGE * np.diag(np.diag(coupling))
        motion = motion + _RELAXATION * np.linalg.solve(coupling, np.sign(peaks) * target - peaks) @ wavelets
    return best, best_ratio


def boosted(motion: Floats, dt: float, factor: float, band: tuple[float, float]) -> Floats:
    """The motion with its Fourier amplitudes multiplied over a band of periods, and its phases kept."""
    points = len(motion)
    logs = -np.log(np.fft.rfftfreq(2 * points, dt)[1:])
    outside = np.clip(np.maximum(np.log(band[0]) - logs, logs - np.log(band[1])) / np.log(_SHOULDER), 0, 1)
    share = np.append(0, (1 + np.cos(np.pi * outside)) / 2)
    waves = np.fft.irfft(share * np.fft.rfft(motion, 2 * points))[:points]
    envelope = _envelope(points)
    fade = np.minimum(envelope / _TAIL, 1)  # filtering spreads the waves out to both ends
    return motion + (factor - 1) * _at_rest(waves * fade, envelope, points * dt / (2 * _SHOULDER * band[1]))


def _envelope(points: int) -> Floats:
    """Jennings, Housner and Tsai's rise, hold and decay, faded to nothing at the very end."""
    share = np.linspace(0, 1, points)
    decay = _TAIL ** (np.maximum(share - _HOLD, 0) / (1 - _HOLD))
    return np.minimum(share / _RISE, 1) ** 2 * decay * np.minimum((1 - share) / _RISE, 1)


def _fit_amplitudes(periods: Floats, target: Floats, envelope: Floats, dt: float, phases: np.ndarray) -> Floats:
    points = len(envelope)
    waves = 1 / np.fft.rfftfreq(2 * points, dt)[1:]

    def at_waves(values: Floats) -> Floats:
        return np.exp(np.interp(np.log(waves), np.log(periods), np.log(values)))

    band = 1 / (1 + (waves / (1.1 * periods[-1])) ** 8) / (1 + (0.9 * periods[0] / waves) ** 8)
    amplitudes = at_waves(target) * np.sqrt(waves) * band
    for _ in range(_FOURIER_PASSES):
        motion = _at_rest(
            envelope * np.fft.irfft(np.append(0, amplitudes * phases))[:points], envelope, points * dt / periods[-1]
        )
        amplitudes *= at_waves(target / np.abs(_peaks(motion, dt, periods)[0]))
    return motion


def _peaks(motion: Floats, dt: float, periods: Floats) -> tuple[Floats, np.ndarray]:
    """Each oscillator's largest response, with its sign, and the sample at which it comes."""
    responses = np.array([pseudo_acceleration(motion, dt, period, DAMPING) for period in periods])
    times = np.abs(responses).argmax(axis=1)
    return responses[np.arange(len(periods)), times], times


def _at_rest(motions: Floats, envelope: Floats, waves: float) -> Floats:
    """Motions (..., points) without their slow drift. `waves` of the longest period to keep fit in them."""
    # The last velocity and displacement are the first two moments of the acceleration. With the next few at zero as
    # well, the ground does not wander off by metres on the way.
    moments = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(envelope)), 1 + min(round(0.75 * waves), 20)).T
    drifts = moments * envelope
    return motions - motions @ moments.T @ np.linalg.solve(drifts @ moments.T, drifts)
