"""Missions as messages, so that a bridge needs neither terrain, nor zones, nor the planner's compiled code."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace

from builtin_interfaces.msg import Time
from std_msgs.msg import Header

from murarp_planner import msg
from murarp_planner.autopilot.building.missions import RouteMissions, build_missions
from murarp_planner.autopilot.mission.items import DEFAULT_MAX_ITEMS, Firmware, Item, Mission, Needs
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.ros.names import WGS84_FRAME


def missions_message(
    scenario: Scenario,
    plan: Plan,
    stamp: Time,
    max_items: int = DEFAULT_MAX_ITEMS,
    *,
    traffic: Traffic = (),
) -> msg.MissionArray:
    built = build_missions(scenario, plan, max_items, traffic=traffic)
    return msg.MissionArray(header=Header(stamp=stamp, frame_id=WGS84_FRAME), missions=[*map(mission_message, built)])


def mission_message(built: RouteMissions) -> msg.UavMission:
    message = msg.UavMission(uav=built.uav, problem=built.problem, warnings=built.warnings)
    for firmware, mission in built.missions.items():
        message.fixed_wing = mission.fixed_wing
        message.over_terrain = mission.over_terrain
        message.home_latitude, message.home_longitude, message.home_elevation = mission.home
        message.flight_time = max(message.flight_time, mission.flight_time or 0.0)
        message.launch_delay = mission.launch_delay
        message.fence = _item_messages(mission.fence)
        message.needs = [msg.MissionNeeds(**asdict(mission.needs))] if mission.needs else []
        setattr(message, f"{firmware}_items", _item_messages(mission.items))
    return message


def missions_from(message: msg.UavMission) -> dict[Firmware, Mission]:
    def mission(firmware: Firmware, items: Sequence[msg.MissionItem]) -> Mission:
        result = Mission(
            items=_items(items),
            firmware=firmware,
            fixed_wing=message.fixed_wing,
            home=(message.home_latitude, message.home_longitude, message.home_elevation),
            over_terrain=message.over_terrain,
            flight_time=message.flight_time or None,
            fence=_items(message.fence),
            needs=_needs(message.needs[0]) if message.needs else None,
        )
        if result.launch_delay:  # a delay item holds it
            return result
        return replace(result, start_delay=message.launch_delay)

    lists = {firmware: getattr(message, f"{firmware}_items") for firmware in Firmware}
    return {firmware: mission(firmware, items) for firmware, items in lists.items() if items}


def _item_messages(items: Sequence[Item]) -> list[msg.MissionItem]:
    return [
        msg.MissionItem(command=int(item.command), frame=int(item.frame), params=[*map(float, item.values)])
        for item in items
    ]


def _items(messages: Sequence[msg.MissionItem]) -> tuple[Item, ...]:
    return tuple(Item.from_values(item.command, item.frame, item.params.tolist()) for item in messages)


def _needs(message: msg.MissionNeeds) -> Needs:
    needs = Needs(**{entry.name: getattr(message, entry.name) for entry in fields(Needs)})
    return replace(needs, return_zones=tuple(needs.return_zones))
