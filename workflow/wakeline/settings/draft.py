"""A study as written: YAML files laid over one another, then overrides, before any validation."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from wakeline.errors import InputError
from wakeline.settings.base import Written
from wakeline.tables import read_text


class _Loader(yaml.SafeLoader):
    """Reads numbers as YAML 1.2 does: 1e6 is a number, 010 is ten, and 1:30 is text."""

    def integer(self, node: yaml.ScalarNode) -> int | str:
        return int(node.value) if re.fullmatch(r"[-+]?\d+(_\d+)*", node.value) else node.value

    def decimal(self, node: yaml.ScalarNode) -> float | str:
        return node.value if ":" in node.value else self.construct_yaml_float(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.integer)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.decimal)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+$"), list("-+0123456789")
)


def _key_lines(node: yaml.Node | None, source: str, prefix: str = "") -> dict[str, int]:
    """Return the line of each dotted key, refusing one that is given twice."""
    lines: dict[str, int] = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else []:
        dotted, line = f"{prefix}{key.value}", key.start_mark.line + 1
        if dotted in lines:
            raise InputError(f"{source}, line {line}: {dotted} is already given on line {lines[dotted]}. Keep one.")
        lines |= {dotted: line} | _key_lines(value, source, f"{dotted}.")
    return lines


def parse_yaml(text: str, source: str) -> tuple[Any, dict[str, int]]:
    """Return a YAML text's value and the line of each dotted key."""
    try:
        lines = _key_lines(yaml.compose(text, _Loader), source)
        value = yaml.load(text, _Loader)
        return _anchored(value, Path()), lines
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{source}{line}: not valid YAML: {error.problem}. Check indentation, brackets and quotes."
        ) from None
    except (yaml.YAMLError, ValueError, KeyError) as error:  # the last two come from tags such as !!float
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}.") from None
    except RecursionError:
        raise InputError(f"{source}: the YAML refers to itself or is nested too deeply.") from None


def _anchored(value: Any, folder: Path) -> Any:
    """Return `value` with each text in it marked as relative to `folder`, unless it is marked already."""
    if isinstance(value, Mapping):
        return {str(key): _anchored(item, folder) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_anchored(item, folder) for item in value]
    if isinstance(value, str):
        written = Written(value)
        written.folder = folder / getattr(value, "folder", "")
        return written
    return value


def _merged(base: Any, top: Any) -> Any:
    """Lay `top` over `base`: mappings merge key by key, null clears a key, and all else replaces."""
    if not isinstance(top, dict):
        return top
    base = base if isinstance(base, dict) else {}
    merged = base | {key: _merged(base.get(key), value) for key, value in top.items()}
    return {key: value for key, value in merged.items() if value is not None}


def _still_swept(sweep: dict[str, Any], key: str, value: Any, origin: str) -> dict[str, Any]:
    """Return the sweep without the keys that setting `key` decides."""
    if isinstance(value, Mapping):
        for part, item in value.items():
            sweep = _still_swept(sweep, f"{key}.{part}", item, origin)
        return sweep
    for section in (swept for swept in sweep if key.startswith(f"{swept}.")):
        raise InputError(f"{origin}: {key}: the sweep sets the whole of {section}. Change it there, or set sweep=null.")
    return {swept: values for swept, values in sweep.items() if not f"{swept}.".startswith(f"{key}.")}


@dataclass(frozen=True)
class Draft:
    path: Path
    content: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)

    def origin(self, key: str) -> str:
        """Return where a dotted key, or else the nearest section above it, was written."""
        while key and key not in self.origins:
            key = key.rpartition(".")[0]
        return self.origins.get(key, str(self.path))

    def with_values(self, values: Mapping[str, Any], origin: str) -> "Draft":
        """Return the draft with dotted keys set. A key that is set is no longer swept."""
        content, origins = self.content, self.origins
        for key, value in values.items():
            if isinstance(content.get("sweep"), dict):
                content = content | {"sweep": _still_swept(content["sweep"], key, value, origin)}
            parts = key.split(".", 1) if key.startswith("sweep.") else key.split(".")
            value = _anchored(value, Path.cwd())
            for part in reversed(parts):
                value = {part: value}
            content = _merged(content, value)
            above = {".".join(parts[:depth]): origin for depth in range(1, len(parts))}
            kept = {name: place for name, place in origins.items() if not name.startswith(f"{key}.")}
            origins = above | kept | {key: origin}
        return Draft(self.path, content, origins)


def read_draft(path: Path, extended_by: tuple[Path, ...] = ()) -> Draft:
    """Return a study file merged over those that it extends."""
    if path.resolve() in extended_by:
        raise InputError(f"{path}: extends leads back to this file. Break the circle.")
    content, lines = parse_yaml(read_text(path), str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: a study is a YAML mapping of sections. `wakeline init DIR` writes an example.")
    content = _anchored(content, path.parent.absolute())
    base = Draft(path)
    if (parent := content.pop("extends", None)) is not None:
        if not isinstance(parent, str) or not (path.parent / parent).is_file():
            raise InputError(f"{path}: extends: there is no file {path.parent / str(parent)}.")
        base = read_draft(path.parent / parent, (*extended_by, path.resolve()))
    content["name"] = path.stem if content.get("name") is None else content["name"]
    origins = base.origins | {"name": str(path)} | {key: f"{path}, line {line}" for key, line in lines.items()}
    return Draft(path, _merged(base.content, content), origins)
