"""Where a text has a second reading: which one was taken, and the text that gives the other."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from solvers.methods.base import Offer
from solvers.model.parameters import quoted
from solvers.model.system import System
from solvers.reactors.typed.expressions import Translator
from solvers.reactors.typed.outline import Outline, Reaction
from solvers.support.number_text import readable

_MOST_SAID = 4


class Reading(NamedTuple):
    words: str
    label: str  # of the offer
    line: int
    span: tuple[int, int]
    other: str  # what to put there


def _rate_law(reaction: Reaction, translator: Translator, system: System) -> Iterator[Reading]:
    source = reaction.constants[0]
    used = system.written_out(translator.translated(source).symbolic).free_symbols
    if not reaction.is_law and any(translator.symbol(name) in used for name in reaction.reactants):
        statement, start = source.statement, source.tree.meta.start_pos
        factors = "*".join(name if count == 1 else f"{name}^{count:g}" for name, count in reaction.reactants.items())
        words = (
            f"On line {statement.line}, {quoted(statement.source(source.tree))} is read as a rate constant, so it is "
            f"multiplied by {factors}. For a whole rate law, write rate = before it."
        )
        if len(reaction.constants) == 1:
            yield Reading(words, "Read it as the whole rate", statement.line, (start, start), "rate = ")
        else:
            yield Reading(words, "", statement.line, (start, start), "")


def _numbers(outline: Outline) -> Iterator[Reading]:
    for clause in outline.notation.clauses:
        for found in re.finditer(r"(?<![\w.^])(\d{1,9}(?:\.\d{1,12})?) ?\* ?10-(\d{1,2})(?![\w.(*/^])", clause.text):
            meant, read = f"{found[1]}e-{found[2]}", float(found[1]) * 10 - int(found[2])
            words = f"On line {clause.line}, {quoted(found[0])} is read as {readable(read, 9)}. You may mean {meant}."
            yield Reading(words, f"Use {meant}", clause.line, found.span(), meant)
        if pair := re.search(r"(<-+>|<=+>|[⇌⇄↔⟷⇋⇆])([^;]*; *)(\d+),(\d+) *$", clause.text):
            meant = f"{pair[3]}.{pair[4]}"
            words = (
                f"On line {clause.line}, '{pair[3]},{pair[4]}' is read as two rate constants, {pair[3]} forward and "
                f"{pair[4]} back. You may mean {meant}: decimals take a point, and <-> needs two constants."
            )
            species = clause.typed[pair.start(2) : pair.end(2)]
            yield Reading(words, f"Use {meant}, one way", clause.line, pair.span(), f"->{species}{meant}")


def other_readings(
    text: str, outline: Outline, translator: Translator, system: System
) -> tuple[list[str], list[Offer]]:
    found = [each for reaction in outline.reactions for each in _rate_law(reaction, translator, system)]
    found += _numbers(outline)
    for line, column in dict.fromkeys(translator.logarithms):
        words = f"On line {line}, log is read as Polymath reads it, to the base 10. Write ln for the natural one."
        found.append(Reading(words, "Use the natural logarithm", line, (column - 1, column + 2), "ln"))
    offers = []
    for label in dict.fromkeys(each.label for each in found if each.label):
        lines = text.split("\n")
        for _, _, line, (start, end), other in sorted((e for e in found if e.label == label), key=lambda e: -e.span[0]):
            lines[line - 1] = lines[line - 1][:start] + other + lines[line - 1][end:]
        offers.append(Offer(label, {"equations": "\n".join(lines)}))
    more = [f"{len(found) - _MOST_SAID} more places are read likewise."] * (len(found) > _MOST_SAID)
    return [*(each.words for each in found[:_MOST_SAID]), *more], offers[:_MOST_SAID]
