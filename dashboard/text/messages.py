"""A refusal in the words that the page uses. The API and the command line keep a link's keys."""

import re

from dashboard.links.fields import Field, Several
from dashboard.links.view import View
from solvers.model.parameters import Choice, Parameter

# Where messages name a key: at their start, and after these words.
_NAMED = re.compile(r"(^|^In |, |values of |cannot show )([^\s,]+)(?= = |, | is given)")


def label_of(field: Field) -> str:
    return field.symbol if isinstance(field, Parameter) else field.meaning


def on_screen(message: str, key: str, view: View) -> str:
    fields, field = view.fields, view.fields[key]
    said, mark, allowed = message.partition(" Allowed: ")

    def relabelled(match: re.Match[str]) -> str:
        return match[1] + label_of(fields[match[2]]) if match[2] in fields else match[0]

    if key == "equations":
        return re.sub(r"^In equations, (.)", lambda match: match[1].upper(), message)
    if isinstance(field, Choice | Several):
        options = [field.options.get(each, each).split(":")[0] for each in allowed.rstrip(".").split(", ")]
        allowed = f"{', '.join(options)}." if allowed else ""
        said = re.sub(r"= '([^']*)'", lambda match: f"= '{field.options.get(match[1], match[1])}'", said, count=1)
    else:
        allowed = _NAMED.sub(relabelled, allowed)
    # What the user typed stands in quotes, and stays as it is.
    parts = re.split(r"((?<= )'.*'(?=[ .]))", said)
    return (
        "".join(part if index % 2 else _NAMED.sub(relabelled, part) for index, part in enumerate(parts))
        + mark
        + allowed
    )
