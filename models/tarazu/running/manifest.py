"""manifest.json: where the results came from, their checks, and all that is needed to present them again."""

import json
import math
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from tarazu.frame.exhibits import Chart, Dated, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult, Sentence, StatedParameter
from tarazu.frame.units import Check, Quantity, Unit
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, Severity, as_note, severity_of

FORMAT_VERSION = 1
_TYPES: dict[str, type] = {
    "section": Section,
    "table": Table,
    "chart": Chart,
    "line": Line,
    "sentence": Sentence,
    "stated": StatedParameter,
    "unit": Unit,
    "dated": Dated,
}
"""The names belong to the stored format, and stay when a class is renamed."""
_TYPE_NAMES = {kind: name for name, kind in _TYPES.items()}
_OWN_KEYS = ("format_version", "model", "language", "scenarios", "variables", "presentation", "written")
_PRESENTED = "title money against_start notes accounts groups parameters understood sections".split()
_WRITTEN = ',\n  "written": '


def to_manifest(run_result: RunResult) -> bytes:
    indices = {
        name: max(map(len, series.keys))
        for s in run_result.scenarios.values()
        for name, series in s.series.items()
        if series.keys
    }
    readable = {
        "format_version": FORMAT_VERSION,
        "model": run_result.model,
        "language": run_result.language,
        # Programs read these, so a message among them is stored as its English alone.
        **orjson.loads(orjson.dumps(run_result.provenance, option=orjson.OPT_SERIALIZE_NUMPY)),
        "scenarios": {
            name: {
                "label": scenario.label,
                "compare_to": scenario.compare_to,
                "changes": [str(change) for change in scenario.changes],
                "understood": scenario.understood,
                "stands_for": scenario.stands_for,
                "settings": {
                    k: v for k, v in scenario.settings.items() if run_result.provenance["settings"].get(k) != v
                },
                "residuals": [{"check": c.name, "error": c.error, "tolerance": c.tolerance} for c in scenario.checks],
            }
            for name, scenario in run_result.scenarios.items()
        },
    }
    bulky = {
        "variables": {name: vars(run_result.quantities[name]) | {"indices": count} for name, count in indices.items()},
        "presentation": {name: getattr(run_result, name) for name in _PRESENTED},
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
    options = (
        orjson.OPT_PASSTHROUGH_DATACLASS
        | orjson.OPT_PASSTHROUGH_SUBCLASS
        | orjson.OPT_SERIALIZE_NUMPY
        | orjson.OPT_NON_STR_KEYS
    )
    return orjson.dumps(value, _plain, options | layout)


def _plain(value: Any) -> Any:
    if isinstance(value, Dated):
        return {"type": "dated", "value": float(value), "path": np.ascontiguousarray(value.path, dtype=float)}
    if isinstance(value, float):
        return float(value)
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, Message):
        return {"en": value.en, "fa": value.fa} | ({"type": "aside"} if severity_of(value) is Severity.DETAIL else {})
    if isinstance(value, str):
        return str(value)
    if isinstance(value, dict):
        return dict(value)
    return {"type": _TYPE_NAMES[type(value)]} | {f.name: getattr(value, f.name) for f in fields(value)}


def _rich(value: Any) -> Any:
    if isinstance(value, list):
        return [_rich(part) for part in value]
    if not isinstance(value, dict):
        return value
    parts = {key: _rich(part) for key, part in value.items()}
    if parts.keys() - {"type"} == {"en", "fa"} and isinstance(parts["en"], str):
        # An earlier release stored some messages without their Persian, which the catalogue may have.
        lacks_persian = parts.get("type") == "message" and not parts["fa"]
        message = Message(parts["en"]) if lacks_persian else Label(parts["en"], parts["fa"])
        return as_note(message, Severity.DETAIL) if parts.get("type") == "aside" else message
    if isinstance(parts.get("type"), str):
        kind = _TYPES[parts.pop("type")]
        if kind is Dated:
            return Dated(math.nan if parts["value"] is None else parts["value"], np.array(parts["path"], dtype=float))
        if kind is Line:
            parts["values"] = [math.nan if number is None else number for number in parts["values"]]
        return kind(**parts)
    return parts


def from_manifest(manifest: dict[str, Any], folder: Path) -> RunResult:
    """The findings, still without their numbers."""
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            Message(
                "{folder} has format {manifest}, from a later tarazu. Upgrade tarazu to open it.",
                folder=folder,
                manifest=manifest["format_version"],
            )
        )
    scenarios = {
        name: ScenarioResult(
            series={},
            name=name,
            label=_rich(entry["label"]),
            compare_to=entry["compare_to"],
            changes=entry["changes"],
            settings=manifest["settings"] | entry["settings"],
            checks=[Check(_rich(check["check"]), check["error"], check["tolerance"]) for check in entry["residuals"]],
            understood=_rich(entry.get("understood", [])),
            stands_for=entry.get("stands_for", ""),
        )
        for name, entry in manifest["scenarios"].items()
    }
    presentation = _rich(manifest["presentation"])
    return RunResult(
        model=manifest["model"],
        language=manifest["language"],
        scenarios=scenarios,
        quantities={name: Quantity(_rich(e["label"]), _rich(e["unit"])) for name, e in manifest["variables"].items()},
        provenance={key: value for key, value in manifest.items() if key not in _OWN_KEYS},
        make_sections=presentation.pop("sections").copy,
        **presentation,
    )
