"""A typed boundary-value problem's interval and conditions."""

from typing import Any

import sympy

from solvers.model.boundary import BoundarySystem, at_end
from solvers.model.numbers import slope_of
from solvers.model.system import TIME, System
from solvers.reactors.typed.centre import centred
from solvers.reactors.typed.expressions import Translator
from solvers.reactors.typed.grammar import Statement, unbracketed
from solvers.reactors.typed.notation import INFINITE
from solvers.reactors.typed.outline import Source, counted, name_of
from solvers.reactors.typed.places import Place, mistake
from solvers.reactors.typed.values import Value


class BoundaryTranslator(Translator):
    last = Value(0.0)  # the right end
    last_text = ""

    def _find_range(self) -> None:
        outline, points = self.outline, dict[float, list[Source]]()
        for each in (*outline.ends.values(), *outline.points):
            text = each.statement.source(each.tree)
            if text.lower() in INFINITE and not outline.has(text):
                raise mistake(each.place, "the interval must be finite. Put a large number in place of infinity.")
            if not self._is_end(each.tree):
                points.setdefault(self._number_of(each), []).append(each)
        if len(points) != 2:
            places = ", ".join(f"{point:g}" for point in sorted(points))
            words = f"conditions belong at the two ends of an interval, and this model's points are {places}."
            raise mistake(max(own[0].place for own in points.values()) if points else Place(1, 1), words)
        self.origin, self.end = sorted(points)
        written = {self.translated(each).symbolic for each in points[self.end]}
        # The right end follows a slider if it is written in one way throughout.
        self._fix(points[self.origin] + points[self.end] * (len(written) > 1))
        self.last = self.translated(points[self.end][0]) if len(written) == 1 else Value(self.end)
        self.last_text = points[self.end][0].statement.source(points[self.end][0].tree)
        self.general = [each for each in outline.conditions if not self._is_plain(each)]

    def _is_plain(self, statement: Statement) -> bool:
        """Take in a condition such as y(1) = 2, whose number gets a slider. A zero derivative gets none."""
        left, right = (unbracketed(each) for each in statement.tree.children)
        own: list[Any] = [each for each in self.outline.points if each.statement is statement]
        name = name_of(left.children[0]) if left.data == "call" else ""
        if name not in self.outline.states or len(own) > 1 or ("'" in name and not statement.source(right).strip("0.")):
            return False
        if any(name_of(each.children[0]) in self.outline.named for each in right.find_data("call")):
            return False
        is_left = not self._is_end(own[0].tree) and self._number_of(own[0]) == self.origin
        table, source = (
            self.outline.initial if is_left else self.outline.final,
            Source(statement, right, statement.place(left)),
        )
        if name in table:
            raise mistake(
                source.place, f"{statement.source(left)} is given twice; see also line {table[name].place.line}."
            )
        if any(
            name_of(each) in self.outline.named and self._uses_points(name_of(each)) for each in right.find_data("name")
        ):
            return False
        table[name] = source
        return True

    def _uses_points(self, name: str, depth: int = 0) -> bool:
        names = {name_of(each) for each in self.outline.named[name].tree.find_data("name")}
        inner = (self._uses_points(each, depth + 1) for each in names & self.outline.named.keys() if depth < 3)
        return not names.isdisjoint(self.outline.states) or any(inner)

    def _last_point(self) -> Value:
        return self.last

    def _given_at(self, name: str, where: Value, place: Place) -> str:
        if self.end is not None and where.is_number and where.expression > self.end:
            raise mistake(place, f"this point lies beyond the interval, which ends at {self.end:g}.")
        if where.is_number and where.expression == self.origin and name in self.outline.initial:
            return f"{name}(0)"
        return f"{name}(f)" * (where.symbolic == self.last.symbolic and name in self.outline.final)

    def _in_end_values(self, statement: Statement, system: System, length: sympy.Expr) -> sympy.Expr:
        left, right = (self._value(statement, tree).symbolic for tree in statement.tree.children)
        condition, place, values = system.written_out(left - right), statement.place(statement.tree), {}
        slopes = {slope_of(state): rate for state, rate in zip(system.states, system.rates, strict=True)}
        for probe in (each for each in self.probes if condition.has(each.symbol)):
            share = self._at_its_values(probe.position) / self._at_its_values(length)
            if min(abs(share), abs(share - 1)) > 1e-12:
                raise mistake(place, "a condition may use values at the two ends only.")
            there = {TIME: length, **{each: at_end(each) for each in system.states}} if share > 0.5 else {TIME: 0}
            values[probe.symbol] = system.written_out(probe.expression).xreplace(slopes).xreplace(there)
        if condition.has(TIME, *system.states):
            raise mistake(place, "a condition may use values at the ends, such as y(1), but nothing that varies.")
        condition = sympy.S(condition.xreplace(values))
        if not condition.has(*system.states, *map(at_end, system.states)):
            raise mistake(place, "this condition says nothing beyond what the others give.")
        return condition

    def with_conditions(self, system: System) -> BoundarySystem:
        outline, states = self.outline, dict(zip(self.outline.states, system.states, strict=True))
        given = len(self.general) + len(outline.initial) + len(outline.final)
        if given != len(states):
            last, gap = outline.conditions[-1], abs(given - len(states))
            advice = f"{'Add' if given < len(states) else 'Remove'} {gap}."
            raise mistake(last.place(last.tree), f"{counted(outline, given)} {advice}".replace("The", "the", 1))
        length, boundary, wording = system.written_out(self.last.symbolic - Value(self.origin).symbolic), [], []
        for end, table in (("(0)", outline.initial), ("(f)", outline.final)):
            for name, source in table.items():
                value = system.written_out(self.named(name + end, source.place).symbolic)
                boundary.append((states[name] if end == "(0)" else at_end(states[name])) - value)
                wording.append(f"on line {source.place.line}")
        boundary += [self._in_end_values(each, system, length) for each in self.general]
        wording += [f"on line {each.line}" for each in self.general]
        orders = [sum(other.rstrip("'") == name for other in states) for name in states if not name.endswith("'")]
        whole = BoundarySystem(
            system.states, system.equations, (), system.definitions, clock=system.clock, boundary=tuple(boundary),
            length=length, orders=tuple(orders), wording=tuple(wording),
        )  # fmt: skip
        is_zero = [any((each / state).is_Number for each in boundary) for state in system.states]
        return whole if self.origin else centred(whole, is_zero)
