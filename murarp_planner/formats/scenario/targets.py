"""`targets` and `earthquake`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from murarp_planner.formats.files import located
from murarp_planner.formats.gis.layer import SourceFile
from murarp_planner.formats.records import keys_of, read_entries, read_keys
from murarp_planner.formats.scenario.context import ScenarioContext
from murarp_planner.formats.targets.diagnosis import diagnose_targets
from murarp_planner.formats.targets.earthquake import Earthquake, weigh_by_shaking
from murarp_planner.formats.targets.reading import read_targets
from murarp_planner.formats.text import ListWarning, count, prefixed
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.scenario import MAX_TARGETS
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav


def read_target_section(data: object, fleet: Sequence[Uav], context: ScenarioContext) -> list[Target]:
    if data is None:
        raise InputError("targets is missing: list them, name their file, or give --targets FILE")
    if isinstance(data, list):
        targets = _listed(data, context)
        place = "targets"
        labels = [f"entry {number}" for number in range(1, len(data) + 1)]
    else:
        with located("targets"):
            source = context.reader.record(SourceFile, data if isinstance(data, Mapping) else {"file": data})
            place = str(context.file(source.file))
        targets, labels = read_targets(replace(source, file=place), context.converter, context.warn)
    if context.diagnose:
        with located(place):
            diagnose_targets(targets, labels, fleet, context.converter.frame, prefixed(context.warn, place))
    return targets


def apply_earthquake(data: object, targets: Sequence[Target], context: ScenarioContext) -> list[Target]:
    with located("earthquake"):
        earthquake = context.reader.record(Earthquake, {"shakemap": data} if isinstance(data, str) else data)
        if earthquake.shakemap:
            earthquake = replace(earthquake, shakemap=str(context.file(earthquake.shakemap)))
        return weigh_by_shaking(targets, earthquake, context.converter.frame, context.warn)


def _listed(data: list[object], context: ScenarioContext) -> list[Target]:
    if len(data) > MAX_TARGETS:
        raise LimitError(f"targets has {len(data):,} entries; the limit is {MAX_TARGETS:,}")
    numbers = iter(range(1, len(data) + 1))
    unweighted = []
    unnamed = []

    def read(entry: object) -> Target:
        given = read_keys(entry, keys_of(Target))
        number = next(numbers)
        if "id" not in given:
            unnamed.append(number)
            given["id"] = given.pop("name", None) or f"target-{number}"
        target = context.reader.record(Target, given)
        if "weight" not in given:
            unweighted.append(target.id)
        return target

    targets = read_entries("targets", data, read)
    if unnamed:
        context.warn(f"{count(len(unnamed), 'target')} with no id: each is called by its name, or target-N")
    if unweighted:
        context.warn(ListWarning("these targets have no weight, so each has weight 1: ", unweighted))
    return list(targets)
