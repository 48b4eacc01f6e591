"""Runs a project: prepare, calibrate, store, apply, compare and report."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from calibrate.versions.store import Store, check_name
from coretie.files.ownership import refuse_foreign
from coretie.operations.matching import Matched
from coretie.operations.ranking import Ranked
from coretie.operations.references import StoreLike, as_store
from coretie.present.blocks import Block
from coretie.present.page import write_page
from coretie.project.entries import apply_to_wells, calibrate, compare_in_wells
from coretie.project.loading import Sources, read_project, resolved
from coretie.project.papers import import_papers
from coretie.project.report import report_blocks
from coretie.project.result import Ran
from coretie.project.schema import Apply, Calibration, ComparisonEntry, Published, Ranking
from coretie.project.wording import as_project_key
from coretie.samples.dataset import Dataset
from coretie.samples.source import PathName
from transforms.errors import InputError
from transforms.record import Transform


def run(
    project: PathName = "project.toml",
    *,
    data: PathName | None = None,
    out: PathName | None = None,
    store: StoreLike = None,
    force: bool = False,
) -> Ran:
    """Run a project file. `data`, `out` and `store` take the place of the project's own.

    With `force`, files in the output folder that coretie did not write are replaced.
    """
    ran = run_project(project, data, out, store, force=force)
    if ran.applied:
        with _in_project_terms():
            ran.applied.raise_failures()
    return ran


def run_project(
    project: PathName,
    data: PathName | None,
    out: PathName | None,
    store: StoreLike,
    progress: Callable[[str], None] = lambda text: None,
    more: Callable[[Ran], Sequence[Block]] = lambda ran: (),
    force: bool = False,
) -> Ran:
    """`more` adds a section to the report."""
    path = Path(project) / "project.toml" if Path(project).is_dir() else Path(project)
    with _in_project_terms():
        plan = read_project(path, progress)
    folder = Path(out) if out else resolved(plan.out, path.parent)
    versions = as_store(store or resolved(plan.store, path.parent))
    sources = Sources(plan, partial(resolved, folder=Path(data) if data else resolved(plan.data, path.parent)))
    runner = Runner(sources, versions.path, folder, progress, force)
    refuse_foreign([runner.ran.report], force)
    with _in_project_terms():
        ran = runner.run()
    progress("drawing the report")
    write_page(ran.report, plan.title, [*report_blocks(ran), *more(ran)], as_project_key)
    return ran


@contextmanager
def _in_project_terms() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.wording = as_project_key
        raise


class _RunStore(Store):
    """Within a run a bare name is the version that the run made, which an unchanged rerun finds again."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.made: dict[str, Transform] = {}

    def get(self, ref: str) -> Transform:
        return self.made.get(ref) or super().get(ref)


class Runner:
    def __init__(self, sources: Sources, store: Path, out: Path, progress: Callable[[str], None], force: bool) -> None:
        self.force = force
        self.sources, self.project, self.out, self.progress = sources, sources.project, out, progress
        self.store, self.ran = _RunStore(store), Ran(out / "report.html")

    def run(self) -> Ran:
        project = self.project
        entries: list[Published | Ranking | Calibration] = [
            *project.published,
            *project.rankings,
            *project.calibrations,
        ]
        self._check(entries)
        for name in project.wells:
            for core in (source for source in self.sources.core(name) if source.match or source.shifts):
                with self._step(f"tying the core of {name} to its logs"):
                    dataset = Dataset(core)
                    self.ran.matches.append(Matched(dataset.matchings, dataset.notes, dataset.depth_unit))
        for paper in project.papers:
            with self._step(f"importing {paper}"):
                import_papers(self.store, paper)
        for entry in _in_order_of_need(entries):
            with self._step(f"calibrating {entry.name or 'a ranking'}"):
                self._calibrate(entry)
        if project.apply:
            with self._step("applying"):
                self._apply(project.apply)
        for comparison in project.comparisons:
            with self._step(f"comparing {', '.join(comparison.new)}"):
                self._compare(comparison, project.apply or Apply())
        return self.ran

    def _check(self, entries: Sequence[Published | Ranking | Calibration]) -> None:
        project = self.project
        named = [
            *(project.apply.wells if project.apply else ()),
            *(name for entry in project.comparisons for name in entry.wells),
        ]
        for entry in entries:
            named += [] if isinstance(entry, Published) else entry.core + entry.logs
            for word, what in ((entry.name, "name"), (entry.label, "label")):
                if word is not None:
                    check_name(word, what)
        for name in named:
            self.sources.well(name)

    @contextmanager
    def _step(self, doing: str) -> Iterator[None]:
        self.progress(doing)
        try:
            yield
        except InputError as error:
            raise InputError(f"{doing}: ", error) from None

    def _calibrate(self, entry: Published | Ranking | Calibration) -> None:
        if isinstance(made := calibrate(entry, self.sources, self.store), Ranked):
            self.ran.rankings.append(made)
        transform = made.best if isinstance(made, Ranked) else made
        if transform.name:
            self.store.made[transform.name] = transform
            self.ran.transforms.append(transform)

    def _apply(self, how: Apply) -> None:
        self.ran.applied = apply_to_wells(how, self.sources, self.store, self.out, self.progress, force=self.force)
        if not self.ran.applied.files:
            raise InputError(next(iter(self.ran.applied.errors.values())))

    def _compare(self, entry: ComparisonEntry, how: Apply) -> None:
        out = self.out / f"comparison-{len(self.ran.comparisons) + 1}"
        self.ran.comparisons.append(compare_in_wells(entry, how, self.sources, self.store, out, self.force))


def _in_order_of_need(entries: list[Published | Ranking | Calibration]) -> Iterator[Published | Ranking | Calibration]:
    """As they are listed, except that what an entry uses is made before it."""
    waiting = list(entries)
    while waiting:
        names = {entry.name for entry in waiting}
        ready = next((entry for entry in waiting if not (_needs(entry) - {entry.name}) & names), waiting[0])
        waiting.remove(ready)
        yield ready


def _needs(entry: Published | Ranking | Calibration) -> set[str | None]:
    if isinstance(entry, Published):
        return set()
    refs = [*entry.use, *(text.partition(" by ")[2] for text in entry.correct)]
    return {ref.rpartition(":")[2].partition("@")[0].strip() for ref in refs}
