"""manifest.json: where the results came from, their checks, and all that is needed to present them again."""

import json
import math
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from tarazu.errors import InputError
from tarazu.exhibits import Chart, Dated, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult, Sentence, Stated
from tarazu.measures import Check, Quantity, Unit
from tarazu.text import Aside, Message, Text

FORMAT_VERSION = 1
_TYPES: dict[str, type] = {
    kind.__name__.lower(): kind for kind in (Section, Table, Chart, Line, Sentence, Stated, Unit, Dated, Aside, Message)
}
_OWN_KEYS = ("format_version", "model", "language", "scenarios", "variables", "presentation", "written")
_PRESENTED = "title money against_start notes accounts groups parameters understood sections".split()
_WRITTEN = ',\n  "written": '


def to_manifest(findings: Findings) -> bytes:
    indices = {
        name: max(map(len, series.keys))
        for s in findings.scenarios.values()
        for name, series in s.series.items()
        if series.keys
    }
    readable = {
        "format_version": FORMAT_VERSION,
        "model": findings.model,
        "language": findings.language,
        **findings.provenance,
        "scenarios": {
            name: {
                "label": scenario.label,
                "compare_to": scenario.compare_to,
                "changes": scenario.changes,
                "understood": scenario.understood,
                "stands_for": scenario.stands_for,
                "settings": {k: v for k, v in scenario.settings.items() if findings.provenance["settings"].get(k) != v},
                "residuals": [{"check": c.name, "error": c.error, "tolerance": c.tolerance} for c in scenario.checks],
            }
            for name, scenario in findings.scenarios.items()
        },
    }
    bulky = {
        "variables": {name: vars(findings.quantities[name]) | {"indices": count} for name, count in indices.items()},
        "presentation": {name: getattr(findings, name) for name in _PRESENTED},
    }
    head = _compact(readable, orjson.OPT_INDENT_2).removesuffix(b"\n}")
    tail = [b'  "%b": %b' % (name.encode(), _compact(part)) for name, part in bulky.items()]
    return b",\n".join([head, *tail]) + b"\n}\n"


def with_digests(manifest: bytes, digests: dict[str, str]) -> bytes:
    """Adds the SHA-256 of each other file, and of the text so far, by which a later run tells what was edited."""
    body = manifest.removesuffix(b"\n}\n")
    return body + (_WRITTEN + json.dumps(digests | {"above": sha256(body).hexdigest()}) + "\n}\n").encode()


def digests_in(manifest: str) -> tuple[dict[str, str], bool]:
    """Also says whether the manifest itself is as it was written."""
    try:
        digests = dict(json.loads(manifest.rpartition(_WRITTEN)[2].removesuffix("}\n")))
    except (ValueError, KeyError, TypeError):
        return {}, False
    others = {name: digest for name, digest in digests.items() if name != "above"}
    return others, with_digests(manifest.rpartition(_WRITTEN)[0].encode(), others) == manifest.encode()


def _compact(value: Any, layout: int = 0) -> bytes:
    """What is not finite becomes null."""
    options = orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
    return orjson.dumps(value, _plain, options | layout)


def _plain(value: Any) -> Any:
    if isinstance(value, Dated):
        return {"type": "dated", "value": float(value), "path": np.ascontiguousarray(value.path, dtype=float)}
    if isinstance(value, float):
        return float(value)
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, Text):
        return {"en": value.en, "fa": value.fa} | (
            {} if type(value) is Text else {"type": type(value).__name__.lower()}
        )
    return {"type": type(value).__name__.lower()} | {f.name: getattr(value, f.name) for f in fields(value)}


def _rich(value: Any) -> Any:
    if isinstance(value, list):
        return [_rich(part) for part in value]
    if not isinstance(value, dict):
        return value
    parts = {key: _rich(part) for key, part in value.items()}
    if parts.keys() == {"en", "fa"} and isinstance(parts["en"], str):
        return Text(**parts)
    if isinstance(parts.get("type"), str):
        kind = _TYPES[parts.pop("type")]
        if kind is Dated:
            return Dated(math.nan if parts["value"] is None else parts["value"], np.array(parts["path"], dtype=float))
        if kind is Line:
            parts["values"] = [math.nan if number is None else number for number in parts["values"]]
        return kind(**parts)
    return parts


def from_manifest(manifest: dict[str, Any], folder: Path) -> Findings:
    """The findings, still without their numbers."""
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format {manifest['format_version']}, from a later tarazu. Upgrade tarazu to open it."
        )
    scenarios = {
        name: ScenarioResult(
            name,
            _rich(entry["label"]),
            {},
            entry["compare_to"],
            entry["changes"],
            manifest["settings"] | entry["settings"],
            [Check(_rich(check["check"]), check["error"], check["tolerance"]) for check in entry["residuals"]],
            _rich(entry.get("understood", [])),
            entry.get("stands_for", ""),
        )
        for name, entry in manifest["scenarios"].items()
    }
    presentation = _rich(manifest["presentation"])
    return Findings(
        model=manifest["model"],
        language=manifest["language"],
        scenarios=scenarios,
        quantities={name: Quantity(_rich(e["label"]), _rich(e["unit"])) for name, e in manifest["variables"].items()},
        provenance={key: value for key, value in manifest.items() if key not in _OWN_KEYS},
        make_sections=presentation.pop("sections").copy,
        **presentation,
    )
