"""`levyexp cite`."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from levyexp import Experiment
from levyexp.bibliography.entries import as_bibtex
from levyexp.bibliography.origins import Citation, Technique, case_citations, scheme_citations
from levyexp.bibliography.page import as_markdown, bibliography_page
from levyexp.cli.console import spread
from levyexp.cli.streams import print_document
from levyexp.config.case import Case
from levyexp.config.points import Grid
from levyexp.errors import LevyexpError
from levyexp.execution.journal import Journal
from levyexp.planning.setups import Setups
from levyexp.planning.strips import Strip, strips_of
from levyexp.schemes import Auto
from levyexp.schemes.increments.option import ExactIncrements

# To learn what a run would choose takes a table or a pilot, so a long sweep is asked at only so many places.
_MOST_STRIPS, _MOST_POINTS, _MOST_ACCURACIES = 7, 25, 3


def print_bibliography() -> None:
    print_document(bibliography_page())


def print_citations(experiment: Experiment, markdown: bool = False) -> None:
    """The works behind the models and methods that a run would use, as BibTeX or as a Markdown list."""
    citations = {citation for point in experiment.points for citation in case_citations(point.case)}
    for name in experiment.cases:
        for strip in _open_strips(experiment.grid(name)):
            citations.update(_chosen_citations(strip))
    print_document((as_markdown(citations) if markdown else as_bibtex(citations)) + "\n")


def _leaves_a_choice(case: Case) -> bool:
    """Whether the run decides on the scheme, on a table of increments, or on drawing paths given survival."""
    scheme = case.scheme
    return isinstance(scheme, Auto) or (isinstance(scheme, ExactIncrements) and scheme.increments != "direct")


def _open_strips(grid: Grid) -> Iterator[Strip]:
    """Those that leave a choice. Each raced scheme and each swept word has its own, and swept numbers are thinned."""
    if not (points := tuple(point for point in grid.points if _leaves_a_choice(point.case))):
        return
    alike: dict[Hashable, list[Strip]] = defaultdict(list)
    for strip in strips_of(Grid(points)):
        first = strip.first
        alike[first.racer, *(value for value in first.swept.values() if isinstance(value, str))].append(strip)
    for strips in alike.values():
        for strip in spread(strips, _MOST_STRIPS):
            yield strip._replace(points=dict(spread(list(strip.points.items()), _MOST_POINTS)))


def _chosen_citations(strip: Strip) -> Iterator[Citation]:
    setups = Setups(strip, strip.problems(), Journal())
    case, problem = setups.case, setups.problems[0]
    accuracies: list[float | None] = [*spread(sorted(case.accuracies), _MOST_ACCURACIES)]
    for accuracy in accuracies or [None]:
        try:
            job = setups.at(accuracy).job
        except LevyexpError:  # the config's own word stands, and `auto` is known only where it has no choice
            if isinstance(case.scheme, Auto) and len(candidates := case.candidate_schemes(problem)) == 1:
                yield from scheme_citations(candidates[0], case, problem)
            continue
        yield from scheme_citations(job.scheme, case, problem, from_table=job.sampler.draws_by_inversion)
        if job.info.given_survival:
            yield from Technique.SURVIVAL.citations
