"""What a kind's coefficients stand for. Each layer looks up by its nature how to fit, evaluate, tell and draw it."""

from dataclasses import dataclass

# What can be done with a transform, beyond fitting, storing and applying it.
DEFINE = "define"  # from published coefficients
SCORE = "score"  # by the size of its errors, and so be ranked and compared
WRITE_OUT = "write out"  # as one formula, or as a table of samples to be fitted again
DRAW_COEFFICIENTS = "draw coefficients"  # from their covariance
DRAW_GROUPS = "draw groups"  # its scatter is the chance of another group


@dataclass(frozen=True)
class Nature:
    name: str
    abilities: frozenset[str]
    target_is_group: bool = False  # it predicts which of its groups a sample belongs to


_OF_AN_EQUATION = frozenset({DEFINE, SCORE, WRITE_OUT, DRAW_COEFFICIENTS})

EQUATION = Nature("equation", _OF_AN_EQUATION)
# An equation whose parameters are trends through those of each plug's own curve.
PLUG_CURVES = Nature("plug curves", _OF_AN_EQUATION)
# Its groups are classes, and each one's equation is that class's score.
CLASSES = Nature("classes", frozenset({DRAW_GROUPS}), target_is_group=True)
