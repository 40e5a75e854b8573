"""A study's cases."""

import hashlib
import itertools
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wakeline.errors import InputError
from wakeline.settings.draft import Draft
from wakeline.settings.study import Study
from wakeline.settings.validation import validate

MOST_CASES = 100_000
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Case:
    name: str
    swept: dict[str, Any]
    study: Study


def _labels(values: list[Any]) -> list[str]:
    """Return a word for each value that is safe in a folder's name, with a hash where words alone would clash."""
    texts = [json.dumps(value, sort_keys=True, default=str) for value in values]
    plain = [Path(value).name if isinstance(value, str) else text for value, text in zip(values, texts, strict=True)]
    words = [re.sub(r"[^\w.+-]+", "_", word).strip("_")[:30] for word in plain]
    if len({word.lower() for word in words}) == len(words):
        return words
    return [f"{word}-{_short_hash(text)}" for word, text in zip(words, texts, strict=True)]


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def expand(draft: Draft) -> list[Case]:
    """Return every case, validated: the product of the sweep's lists, or else the one case `base`."""
    sweep = draft.content.get("sweep")
    if not (sweep and isinstance(sweep, dict)):
        return [Case("base", {}, validate(draft))]
    choices = []
    for key, values in sweep.items():
        where = f"{draft.origin(f'sweep.{key}')}: sweep: {key}"
        if key.split(".")[0] in ("name", "sweep", "extends"):
            raise InputError(f"{where} cannot be swept. Take it out of the sweep.")
        if not (values and isinstance(values, list)):
            raise InputError(f"{where} needs a list of values. Write it like `wake.expansion: [0.04, 0.05]`.")
        last = key.rpartition(".")[2]
        short = last if sum(other.rpartition(".")[2] == last for other in sweep) == 1 else key
        labels = _labels(values)
        if len(set(labels)) < len(labels):
            raise InputError(f"{where} lists a value twice. Keep one.")
        choices.append([(key, value, f"{short}={label}") for value, label in zip(values, labels, strict=True)])
    if (count := math.prod(map(len, choices))) > MOST_CASES:
        raise InputError(f"{draft.origin('sweep')}: the sweep has {count:,} cases. Keep it to {MOST_CASES:,}.")
    cases = []
    for combination in itertools.product(*choices):
        case = draft.with_values({"sweep": None}, "sweep")
        for key, value, _ in combination:
            case = case.with_values({key: value}, f"{draft.origin(f'sweep.{key}')}, in the sweep")
        name = ",".join(label for _, _, label in combination)
        if len(name) > _LONGEST_NAME:
            name = f"{name[:_LONGEST_NAME]}-{_short_hash(name)}"
        cases.append(Case(name, {key: value for key, value, _ in combination}, validate(case)))
    return cases
