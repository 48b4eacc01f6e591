"""Tells a wetting saturation from that of mercury or oil."""

import numpy as np

from calibrate.prepare.samples import Samples
from transforms.arrays import Vector


def rises_with_pressure(samples: Samples, pc: Vector) -> bool:
    """Whether `sw` does so in most plugs. Points without a plug count only if they are of one rock."""
    sw, trends = samples.values["sw"], []
    rock = samples.values.get("k", samples.values.get("phi", pc))
    known = samples.used & np.isfinite(sw + pc)
    for plug in dict.fromkeys(samples.plugs[known].tolist()):
        rows = known & (samples.plugs == plug)
        if plug or np.ptp(rock[rows]) == 0:
            ranks = np.argsort(np.argsort(pc[rows]))
            trends.append(np.sign(ranks @ (sw[rows] - sw[rows].mean())))
    return bool(trends and np.mean(trends) > 0.5)
