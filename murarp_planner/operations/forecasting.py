"""The fleet and the targets as they will be when a new plan takes effect."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from murarp_planner.model.scenario import Scenario
from murarp_planner.model.sky import Wind
from murarp_planner.model.target import Target
from murarp_planner.model.traffic import Traffic
from murarp_planner.operations.flight import Flight, Forecast
from murarp_planner.operations.profit import missed_after

_LONGEST_WAIT = 60.0  # s that a plan is put off for, so that a UAV can finish its take-off


def forecasts_of(
    flights: Mapping[str, Flight], now: float, lead: float, wind: Wind | None, *, urgent: bool
) -> tuple[dict[str, Forecast], float]:
    """Predict the UAVs for the first moment, `lead` or more seconds ahead, at which all can be turned.

    Return the forecasts and how far ahead they are.
    """
    lead = max(lead, *(min(_LONGEST_WAIT, flight.climbing_out(now, urgent=urgent)) for flight in flights.values()))
    for _ in flights:  # waiting for one may bring the next over a target
        if not (wait := max(flight.lingering(flight.age(now) + lead) for flight in flights.values())):
            break
        lead += wait
    return {name: flight.forecast(now, lead, wind) for name, flight in flights.items()}, lead


def traffic_of(forecasts: Iterable[Forecast], unheard: Iterable[Flight], now: float, lead: float) -> Traffic:
    """The UAVs in the air that a plan cannot steer. One that is silent or lost is taken to fly its route to the end."""
    landing = [forecast for forecast in forecasts if forecast.landing]
    flying_on = [flight.forecast(now, lead, None) for flight in unheard if flight.flies_route]
    return tuple((each.uav, each.rest) for each in landing + flying_on if each.rest and each.rest.duration)


def after_lead_ins(scenario: Scenario, forecasts: Iterable[Forecast]) -> tuple[Target, ...]:
    """The targets, with the passes counted that are flown until the plan takes effect."""
    missed = missed_after(scenario, [forecast.lead_in for forecast in forecasts if forecast.lead_in])
    return tuple(
        target if target.missed == missed[target.id] else replace(target, missed=missed[target.id])
        for target in scenario.targets
    )
