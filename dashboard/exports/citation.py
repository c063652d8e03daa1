"""Captions and BibTeX."""

from collections.abc import Callable

from dashboard.figures.chart import Chart
from dashboard.results.study import Study
from solvers.reactors.reactor import Paper


def full_citation(paper: Paper) -> str:
    return f"{paper.cited}, “{paper.title.replace('“', '‘').replace('”', '’')}”"


def caption(study: Study, chart: Chart, usual_basis: Callable[[Study], str]) -> str:
    """Ends with the link, and with nothing after it that could stick to it."""
    paper = study.view.reactor.paper
    basis = f"Reference: {chart.basis}." if chart.basis else usual_basis(study)
    source = f"Model from {full_citation(paper)}." if paper else ""
    parts = [f"{chart.title}.", chart.about, f"Parameters: {chart.parameters}.", basis, source]
    return " ".join(part for part in [*parts, f"Drawn with Reactor Atlas: {study.link}"] if part) + "\n"


def bibtex(study: Study) -> str:
    """As @misc, because the texts that we have do not name their journals, volumes or pages."""
    paper = study.view.reactor.paper
    assert paper is not None
    title = paper.title.replace("“", "``").replace("”", "''")
    facts = {"author": " and ".join(paper.authors), "title": f"{{{title}}}", "year": paper.year, "url": paper.url}
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in facts.items() if value)
    return f"@misc{{{paper.authors[0].split(',')[0].lower()}{paper.year},\n{lines}}}\n"
