"""Observations and the mission's status."""

from collections import Counter
from collections.abc import Iterable, Iterator

from std_msgs.msg import Header

from murarp_planner import msg
from murarp_planner.model.errors import InputError
from murarp_planner.operations.monitor import StatusReport
from murarp_planner.operations.tracking.pass_log import Observation, Verdict
from murarp_planner.ros.conversion.stamps import seconds, stamp_at

_VERDICTS = {
    msg.Observation.NO_VERDICT: Verdict.NONE,
    msg.Observation.CONFIRMED: Verdict.CONFIRMED,
    msg.Observation.FAILED: Verdict.FAILED,
}
_CODES = {verdict: code for code, verdict in _VERDICTS.items()}
_APART = 1e-3  # s between the passes over one target that share their header's stamp


def timed(message: msg.ObservationArray, stamp: float) -> Iterator[tuple[msg.Observation, float | None]]:
    """Each entry with the time of its pass. `stamp` is the message's, or 0."""
    earlier = Counter[str]()
    for entry in message.observations:
        yield entry, seconds(entry.stamp) or (stamp + _APART * earlier[entry.target] if stamp else None)
        earlier[entry.target] += 1


def observation_from(entry: msg.Observation, time: float | None) -> Observation:
    if entry.verdict not in _VERDICTS:
        raise InputError(f"verdict must be NO_VERDICT, CONFIRMED or FAILED, not {entry.verdict}")
    if not entry.target.strip():
        raise InputError("it names no target")
    return Observation(entry.target, _VERDICTS[entry.verdict], entry.uav, time)


def observations_message(observations: Iterable[Observation]) -> msg.ObservationArray:
    return msg.ObservationArray(
        observations=[
            msg.Observation(target=o.target, verdict=_CODES[o.verdict], uav=o.uav, stamp=stamp_at(o.time or 0.0))
            for o in observations
        ]
    )


def status_message(status: StatusReport) -> msg.MissionStatus:
    mission = status.mission
    pass_log = status.mission.pass_log
    listed = {target.id: target for target in mission.scenario.targets} if mission.scenario else {}
    targets = [
        msg.TargetProgress(
            id=name,
            passes=len(passes),
            failed=sum(entry.verdict == Verdict.FAILED for entry in passes),
            confirmed=pass_log.confirmed(name),
            missed=pass_log.missed(name) * (listed[name].missed if name in listed else 1.0),
        )
        for name, passes in pass_log.passes.items()
    ]
    passed = [(listed[progress.id], progress) for progress in targets if progress.id in listed]
    return msg.MissionStatus(
        header=Header(stamp=stamp_at(status.time)),
        observations=mission.observations,
        collected_profit=float(sum(target.weight * (target.missed - progress.missed) for target, progress in passed)),
        confirmed_profit=float(sum(target.weight for target, progress in passed if progress.confirmed)),
        targets=targets,
        alarms=[msg.Alarm(kind=getattr(msg.Alarm, a.kind.name), uav=a.uav, message=str(a)) for a in status.alarms],
        last_search=int(status.last_search),
        decision=status.decision,
    )
