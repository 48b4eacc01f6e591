"""Fits samples in the way that their kind's nature calls for."""

from collections.abc import Callable

from calibrate.fit.classifier import fit_classifier
from calibrate.fit.fitting import FitOptions, fit_samples
from calibrate.prepare.samples import Samples
from transforms.kinds import natures
from transforms.kinds.model import Kind
from transforms.record import Transform

_FITTERS: dict[natures.Nature, Callable[[Kind, str, Samples, FitOptions], Transform]] = {
    natures.EQUATION: fit_samples,
    natures.PLUG_CURVES: fit_samples,
    natures.CLASSES: fit_classifier,
}


def fitted(kind: Kind, form: str, samples: Samples, options: FitOptions) -> Transform:
    return _FITTERS[kind.nature](kind, form, samples, options)
