"""plan.json: the whole plan, with nothing in it that differs between equal runs."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from murarp_planner.formats.document import parse_json
from murarp_planner.formats.encoding import decode
from murarp_planner.formats.files import located, read_bytes, write_atomically
from murarp_planner.formats.plan_version_1 import migrated
from murarp_planner.formats.records import check_version, from_data, to_data
from murarp_planner.model.errors import InputError
from murarp_planner.model.plan import Plan

VERSION = 2

_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def plan_to_data(plan: Plan) -> dict[str, Any]:
    return {"version": VERSION, **to_data(plan)}


def plan_from_data(data: object) -> Plan:
    if not isinstance(data, dict) or "routes" not in data:
        raise InputError("this is not a plan: it has no routes")
    version = check_version(data, VERSION)
    plan = from_data(Plan, {key: value for key, value in data.items() if key != "version"})
    return replace(plan, routes=tuple(map(migrated, plan.routes))) if version == 1 else plan


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write a plan as JSON, atomically."""
    write_atomically(Path(path), _json_text(plan_to_data(plan), "") + "\n")


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan that `save_plan` or `murarp plan` wrote, given its file or its output folder."""
    if os.path.isdir(path):  # noqa: PTH112 (Path's may raise)
        path = Path(path, "plan.json")
    with located(path):
        return plan_from_data(parse_json(decode(read_bytes(Path(path)))))


def _json_text(data: Any, indent: str) -> str:
    """JSON with one waypoint a line: easier to read than `indent=`, and several times quicker to write."""
    inner = indent + "  "
    if isinstance(data, list) and data and not isinstance(data[0], float):
        return "[\n" + ",\n".join(inner + _json_text(item, inner) for item in data) + f"\n{indent}]"
    if isinstance(data, dict) and list in map(type, data.values()):  # it holds a list
        return "{\n" + ",\n".join(f'{inner}"{key}": {_json_text(data[key], inner)}' for key in data) + f"\n{indent}}}"
    return _compact(data)
