"""Turn a draft into a study, or into a list of its faults in the user's own terms."""

import difflib
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from wakeline.errors import InputError, listed
from wakeline.settings.base import FORMS, Section
from wakeline.settings.draft import Draft
from wakeline.settings.study import Study

_ANY_NAME = "NAME"


def _subsections(annotation: Any, prefix: str) -> Iterator[tuple[str, type[Section]]]:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, Section):
        yield prefix, annotation
    for argument in get_args(annotation):
        yield from _subsections(argument, f"{prefix}{_ANY_NAME}." if get_origin(annotation) is dict else prefix)


@cache
def all_keys(section: type[Section] = Study, prefix: str = "") -> dict[str, FieldInfo]:
    """Return every dotted key that a study may have."""
    keys = {}
    for name, field in section.model_fields.items():
        keys[prefix + name] = field
        for inner_prefix, inner in _subsections(field.annotation, f"{prefix}{name}."):
            keys |= all_keys(inner, inner_prefix)
    return keys


def _suggestion(key: str) -> str:
    section, _, name = key.rpartition(".")
    known = {option: option.rpartition(".") for option in [*all_keys(), "extends"]}
    if section.startswith("reliability.components."):
        section = f"reliability.components.{_ANY_NAME}"
    beside = [last for above, _, last in known.values() if above == section]
    elsewhere = [option for option, (_, _, last) in known.items() if last == name and option != key]
    near = difflib.get_close_matches(name.lower(), beside, 1) or [last for last in beside if last.startswith(name)]
    if near or elsewhere:
        return f"Did you mean {' or '.join(elsewhere[:3] if elsewhere and not near else near[:1])}?"
    return f"The keys here are {listed(beside, 20)}."


def _explain(fault: ErrorDetails, key: str) -> str:
    match fault["type"]:
        case "extra_forbidden" if fault["loc"][-1] != key.rpartition(".")[2]:
            return f"unknown key. In a file, nest the parts of {fault['loc'][-1]} instead of joining them with dots."
        case "extra_forbidden" if key == "extends":
            return "only a study file can extend another."
        case "extra_forbidden":
            return f"unknown key. {_suggestion(key)}"
        case "missing":
            return "this key is required. Add it."
        case "value_error":
            return f"{fault['ctx']['error']}."
        case "model_type" | "dict_type":
            return f"expected a section of keys, not {fault['input']!r:.60}."
    return f"{fault['msg'].replace('Input should', 'it should')}, but is {fault['input']!r:.60}."


def validate(draft: Draft) -> Study:
    try:
        study = Study.model_validate(draft.content)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            key = ".".join(str(part) for part in fault["loc"] if part not in FORMS)
            lines.append(": ".join(part for part in (draft.origin(key), key, _explain(fault, key)) if part))
        raise InputError("\n".join(lines)) from None
    # A key that was set to null is gone from the content, but may have been misspelt all the same.
    for key, origin in draft.origins.items():
        if key not in all_keys() and key != "extends" and not re.match(r"sweep\.|reliability\.components\.|.*<<", key):
            raise InputError(f"{origin}: {key}: unknown key. {_suggestion(key)}")
    return study
