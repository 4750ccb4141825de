"""Observations and the mission's status."""

from collections import Counter
from collections.abc import Iterable, Iterator

from std_msgs.msg import Header

from murarp_planner import msg
from murarp_planner.model.errors import InputError
from murarp_planner.operations.alarms import Alarm
from murarp_planner.operations.status import StatusReport, TargetTally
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
        from_header = stamp + _APART * earlier[entry.target] if stamp else None
        yield entry, seconds(entry.stamp) or from_header
        earlier[entry.target] += 1


def observation_from(entry: msg.Observation, time: float | None) -> Observation:
    if entry.verdict not in _VERDICTS:
        raise InputError(f"verdict must be NO_VERDICT, CONFIRMED or FAILED, not {entry.verdict}")
    if not entry.target.strip():
        raise InputError("it names no target")
    return Observation(entry.target, _VERDICTS[entry.verdict], entry.uav, time)


def observations_message(observations: Iterable[Observation]) -> msg.ObservationArray:
    return msg.ObservationArray(observations=[_observation_message(observation) for observation in observations])


def _observation_message(observation: Observation) -> msg.Observation:
    stamp = stamp_at(observation.time or 0.0)
    return msg.Observation(
        target=observation.target, verdict=_CODES[observation.verdict], uav=observation.uav, stamp=stamp
    )


def status_message(status: StatusReport) -> msg.MissionStatus:
    return msg.MissionStatus(
        header=Header(stamp=stamp_at(status.time)),
        observations=status.mission.observations,
        collected_profit=status.collected_profit,
        confirmed_profit=status.confirmed_profit,
        targets=[_progress_message(tally) for tally in status.tallies],
        alarms=[_alarm_message(alarm) for alarm in status.alarms],
        last_search=int(status.last_search),
        decision=status.decision,
    )


def _progress_message(tally: TargetTally) -> msg.TargetProgress:
    return msg.TargetProgress(
        id=tally.id, passes=tally.passes, failed=tally.failed, confirmed=tally.confirmed, missed=tally.missed
    )


def _alarm_message(alarm: Alarm) -> msg.Alarm:
    return msg.Alarm(kind=getattr(msg.Alarm, alarm.kind.name), uav=alarm.uav, message=str(alarm))
