"""Small records in the layouts of agencies, written from known values."""

import numpy as np
from scipy.signal import lfilter

G = 9806.65
UP, NORTH, EAST = lfilter([1], [1, -1.8, 0.85], np.random.default_rng(2).normal(size=(3, 203))).round(2) * [
    [3],
    [9],
    [6],
]
TIMES = np.arange(203) / 100


def peak(values):
    return values[np.abs(values).argmax()]


def rows(layout, *columns):
    return "".join(layout.format(*row) + "\n" for row in zip(*columns, strict=True))


def wrapped(layout, values, across):
    return "".join("".join(map(layout.format, values[at : at + across])) + "\n" for at in range(0, len(values), across))


def cosmos(values=NORTH, azimuth=90, quantity="acceleration", unit="cm/sec2(04)", step=10.0):
    integers, reals = np.full(100, -999), np.full(100, -999.0)
    integers[53] = azimuth
    reals[[33, 61, 63]] = 0.005, step, peak(values)
    return (
        f"Corrected {quantity} (Format v01.20 with 13 text lines)\n" + "Nowhere\n" * 12
        + " 100 Integer-header values follow on 10 lines, Format= (10I8)\n" + wrapped("{:8d}", integers, 10)
        + " 100 Real-header values follow on 17 lines, Format= (6F13.6)\n" + wrapped("{:13.6f}", reals, 6)
        + "   1 Comment line(s) follow\n| 12 points were not filtered\n"
        + f"     203 {quantity} pts, approx 2 secs, units={unit},Format=(8F10.5)\n" + wrapped("{:10.5f}", values, 8)
        + "End-of-data for this channel\n"
    )  # fmt: skip


def smc(values=NORTH, from_upright=90, title="2 CORRECTED ACCELEROGRAM", rate=100.0):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    integers[[12, 13, 15, 16]] = from_upright, 270, 2, len(values)
    reals[[1, 29, 31]] = rate, values.max(), values.min()
    header = f"{title}\n" + "*\n" * 10 + wrapped("{:10d}", integers, 8) + wrapped("{:15.7E}", reals, 5)
    return header + "| 1 remark\n|\n" + wrapped("{:10.5f}", values, 8)


def geonet():
    text = ""
    for name, values in (("Up", UP), ("N28W", NORTH), ("S62W", EAST)):
        text += "Corrected accelerogram X\n" + "Nowhere\n" * 8 + "Number of points   203    Duration   2.02 sec\n"
        text += f"Instrument corrected data at 0.010 sec intervals\nNo filter\nComponent {name}  Axis\n"
        text += (
            f"Acceleration:  peak {10 * peak(values):8.1f} mm/s/s at 1.00 sec\nVelocity: peak 3 mm/s\nDisplacement:\n"
        )
        text += wrapped("{:8d}", [203] * 40, 10) + wrapped("{:8.4f}", [0.01] * 60, 10)
        text += "".join(wrapped("{:8.1f}", size * values, 10) for size in (10, 1, 0.1))
    return text


def cwb():
    text = "#Station Information\n#Depth(km): 10.0\n\n#RecordLength(sec): 2\n#SampleRate(Hz): 100\n"
    text += "#AmplitudeUnit:  gal. DCoffset(corr)\n"
    for name, values in zip("UNE", (UP, NORTH, EAST), strict=True):
        text += f"#AmplitudeMAX. {name}: {values.max():.3f}~ {values.min():.3f}\n"
    text += "#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    return text + rows("{:10.3f}" * 4, TIMES, UP, NORTH, EAST)
