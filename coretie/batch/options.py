"""What is to be computed, the same for every well."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from coretie.batch.cases import Case
from coretie.samples.plan import Use
from transforms.arrays import Vector


@dataclass(frozen=True)
class ApplyOptions:
    uses: Sequence[Use] = ()
    want: Sequence[str] = ()
    choose: Mapping[str, str] = field(default_factory=dict)
    zones: Sequence[str] = ()  # none means the whole well
    realizations: int = 0
    seed: int = 0
    cases: Sequence[Case] = ()
    for_plots: bool = False
    cover: Mapping[str, Vector] | None = field(default=None, compare=False)  # by Sw curve, the only rows to sum
    threads: int = field(default=1, compare=False)  # for one file; no result depends on it

    @property
    def wants_all(self) -> bool:
        return not self.want or "ALL" in self.want
