"""manifest.json: where the results came from, their checks, and all that is needed to present them again."""

import json
import math
from dataclasses import fields, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from tarazu.frame.exhibits import Chart, Dated, FirstPage, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult, Sentence, StatedParameter
from tarazu.frame.units import Check, Quantity, Unit
from tarazu.frame.verdict import Verdict
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, Severity, as_note, severity_of
from tarazu.support.signals import uninterrupted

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
    "first_page": FirstPage,
    "verdict": Verdict,
}
"""The names belong to the stored format, and stay when a class is renamed."""
_TYPE_NAMES = {kind: name for name, kind in _TYPES.items()}
_PERSIAN_SOURCES = "sources_fa"
"""Programs read a parameter's `source` as a string, so its Persian is stored apart, under this key."""
_NOT_PROVENANCE = (
    "format_version",
    "model",
    "language",
    "scenarios",
    "variables",
    "presentation",
    "written",
    _PERSIAN_SOURCES,
)
_PRESENTED = "title money against_start notes accounts groups parameters understood robustness sections".split()
_WRITTEN = ',\n  "written": '


# orjson would turn Ctrl-C into a TypeError.
@uninterrupted(even_if_fatal=False)
def to_manifest(run_result: RunResult) -> bytes:
    """The keys that people read are indented. The bulky ones follow, each on one line."""
    readable = {
        "format_version": FORMAT_VERSION,
        "model": run_result.model,
        "language": run_result.language,
        **_in_english(run_result.provenance),
        "scenarios": {
            name: _scenario_entry(result, run_result.provenance["settings"])
            for name, result in run_result.scenarios.items()
        },
    }
    index_counts = {
        name: max(map(len, series.keys))
        for result in run_result.scenarios.values()
        for name, series in result.series.items()
        if series.keys
    }
    sources = [parameter.source for parameter in run_result.parameters]
    bulky = {
        "variables": {
            name: vars(run_result.quantities[name]) | {"indices": count} for name, count in index_counts.items()
        },
        "presentation": {name: getattr(run_result, name) for name in _PRESENTED},
        _PERSIAN_SOURCES: {source.en: source.fa for source in sources if isinstance(source, Message)},
    }
    head = _as_json(readable, orjson.OPT_INDENT_2).removesuffix(b"\n}")
    tail = [b'  "%b": %b' % (name.encode(), _as_json(part)) for name, part in bulky.items()]
    return b",\n".join([head, *tail]) + b"\n}\n"


def _scenario_entry(result: ScenarioResult, run_settings: dict[str, Any]) -> dict[str, Any]:
    own_settings = {name: value for name, value in result.settings.items() if run_settings.get(name) != value}
    return {
        "label": result.label,
        "compare_to": _in_english(result.compare_to),
        "changes": _in_english(result.changes),
        "understood": result.understood,
        "stands_for": _in_english(result.stands_for),
        "is_baseline": result.is_baseline,
        "held_prices": sorted(result.held_prices),
        "settings": _in_english(own_settings),
        "residuals": [
            {"check": check.name, "error": check.error, "tolerance": check.tolerance} for check in result.checks
        ],
    }


def _in_english(value: Any) -> Any:
    """A value that programs read. Any message in it becomes a plain string, and not a pair of languages."""
    return orjson.loads(orjson.dumps(value, _encode, orjson.OPT_SERIALIZE_NUMPY))


def with_digests(manifest: bytes, digests: dict[str, str]) -> bytes:
    """Adds the SHA-256 of each other file, and of the text so far, by which a later run tells what was edited."""
    body = manifest.removesuffix(b"\n}\n")
    return body + (_WRITTEN + json.dumps(digests | {"above": sha256(body).hexdigest()}) + "\n}\n").encode()


def without_digests(manifest: str) -> bytes:
    """Undoes `with_digests`."""
    return manifest.rpartition(_WRITTEN)[0].encode() + b"\n}\n"


def digests_in(manifest: str) -> tuple[dict[str, str], bool]:
    """The other files' digests, and whether the manifest itself is as it was written."""
    try:
        digests = dict(json.loads(manifest.rpartition(_WRITTEN)[2].removesuffix("}\n")))
    except (ValueError, KeyError, TypeError):
        return {}, False
    others = {name: digest for name, digest in digests.items() if name != "above"}
    return others, with_digests(without_digests(manifest), others) == manifest.encode()


def _as_json(value: Any, layout: int = 0) -> bytes:
    """A number that is not finite becomes null."""
    options = (
        orjson.OPT_PASSTHROUGH_DATACLASS
        | orjson.OPT_PASSTHROUGH_SUBCLASS
        | orjson.OPT_SERIALIZE_NUMPY
        | orjson.OPT_NON_STR_KEYS
    )
    return orjson.dumps(value, _encode, options | layout)


def _encode(value: Any) -> Any:
    """One of our objects, as something that JSON can hold."""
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
    parts = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, StatedParameter):
        parts["source"] = str(value.source)
    return {"type": _TYPE_NAMES[type(value)]} | parts


def _decode(value: Any) -> Any:
    """Undoes `_encode`."""
    if isinstance(value, list):
        return [_decode(part) for part in value]
    if not isinstance(value, dict):
        return value
    parts = {key: _decode(part) for key, part in value.items()}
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
    """The run's result, still without its series, which results.csv holds."""
    if (version := manifest["format_version"]) > FORMAT_VERSION:
        later = Message("{folder} has format {version}, from a later tarazu. Upgrade tarazu to open it.")
        raise InputError(later.format(folder=folder, version=version))
    scenarios = {
        name: ScenarioResult(
            series={},
            name=name,
            label=_decode(entry["label"]),
            compare_to=entry["compare_to"],
            changes=entry["changes"],
            settings=manifest["settings"] | entry["settings"],
            checks=[Check(_decode(check["check"]), check["error"], check["tolerance"]) for check in entry["residuals"]],
            understood=_decode(entry.get("understood", [])),
            stands_for=entry.get("stands_for", ""),
            is_baseline=entry.get("is_baseline", False),
            held_prices=set(entry.get("held_prices", [])),
        )
        for name, entry in manifest["scenarios"].items()
    }
    quantities = {
        name: Quantity(_decode(entry["label"]), _decode(entry["unit"])) for name, entry in manifest["variables"].items()
    }
    presentation = _decode(manifest["presentation"])
    presentation["parameters"] = [
        replace(parameter, source=_source(parameter.source, manifest)) for parameter in presentation["parameters"]
    ]
    return RunResult(
        model=manifest["model"],
        language=manifest["language"],
        scenarios=scenarios,
        quantities=quantities,
        provenance={key: value for key, value in manifest.items() if key not in _NOT_PROVENANCE},
        make_sections=presentation.pop("sections").copy,
        **presentation,
    )


def _source(english: str, manifest: dict[str, Any]) -> Message:
    if _PERSIAN_SOURCES in manifest:
        return Label(english, manifest[_PERSIAN_SOURCES].get(english, ""))
    # Earlier releases stored no Persian for sources. The catalogue has it for our own, such as a default's.
    return Message(english)
