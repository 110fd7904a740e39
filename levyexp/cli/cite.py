"""`levyexp cite`."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from levyexp import Experiment
from levyexp.bibliography.origins import Citation, Technique, case_citations, scheme_citations
from levyexp.bibliography.works import as_bibtex, as_markdown, bibliography_page
from levyexp.cli.console import spread
from levyexp.cli.streams import print_document
from levyexp.config.case import Case
from levyexp.config.points import Grid
from levyexp.errors import LevyexpError
from levyexp.planning.planner import Planner, planners_of
from levyexp.schemes import Auto
from levyexp.schemes.increments.option import ExactIncrements

# To learn what a run would choose takes a table or a pilot, so a long sweep is asked at only so many places.
_MOST_PLANNERS, _MOST_POINTS, _MOST_ACCURACIES = 7, 25, 3


def print_bibliography() -> None:
    print_document(bibliography_page())


def print_citations(experiment: Experiment, markdown: bool = False) -> None:
    """The works behind the models and methods that a run would use, as BibTeX or as a Markdown list."""
    citations = {citation for point in experiment.points for citation in case_citations(point.case)}
    for name in experiment.cases:
        for planner in _open_planners(experiment.grid(name)):
            citations.update(_chosen_citations(planner))
    print_document((as_markdown(citations) if markdown else as_bibtex(citations)) + "\n")


def _leaves_a_choice(case: Case) -> bool:
    """Whether the run decides on the scheme, on a table of increments, or on drawing paths given survival."""
    scheme = case.scheme
    return isinstance(scheme, Auto) or (isinstance(scheme, ExactIncrements) and scheme.increments != "direct")


def _open_planners(grid: Grid) -> Iterator[Planner]:
    """Those that leave a choice. Each raced scheme and each swept word has its own, and swept numbers are thinned."""
    if not (points := tuple(point for point in grid.points if _leaves_a_choice(point.case))):
        return
    alike: dict[Hashable, list[Planner]] = defaultdict(list)
    for planner in planners_of(Grid(points)):
        first = planner.first
        alike[first.racer, *(value for value in first.swept.values() if isinstance(value, str))].append(planner)
    for planners in alike.values():
        for planner in spread(planners, _MOST_PLANNERS):
            yield Planner(dict(spread(list(planner.points.items()), _MOST_POINTS)), planner.is_paged)


def _chosen_citations(planner: Planner) -> Iterator[Citation]:
    case, problem = planner.case, planner.problems[0]
    accuracies: list[float | None] = [*spread(sorted(case.accuracies), _MOST_ACCURACIES)]
    for accuracy in accuracies or [None]:
        try:
            job = planner.job(accuracy)
        except LevyexpError:  # the config's own word stands, and `auto` is known only where it has no choice
            if isinstance(case.scheme, Auto) and len(candidates := case.candidate_schemes(problem)) == 1:
                yield from scheme_citations(candidates[0], case, problem)
            continue
        yield from scheme_citations(job.scheme, case, problem, from_table=job.sampler.draws_by_inversion)
        if job.sampler.given_survival:
            yield from Technique.SURVIVAL.citations
