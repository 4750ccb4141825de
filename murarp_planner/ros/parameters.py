"""ROS parameters, declared from a frozen dataclass: one field is one parameter."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.parameter import Parameter

from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError
from murarp_planner.operations.settings import parameter

__all__ = ["NodeParameters", "parameter"]

Settings = TypeVar("Settings")


class NodeParameters(Generic[Settings]):
    """Keeps `values` equal to the node's parameters.

    A value that is out of range, or that the dataclass refuses with an InputError, is not set.
    """

    def __init__(self, node: Node, defaults: Settings) -> None:
        self.values = defaults
        self.check: Callable[[Mapping[str, Any]], None] = lambda changes: None  # may refuse them too
        self._node = node
        self._fields = {entry.name: entry for entry in fields(defaults)}  # type: ignore[arg-type]
        declared = {}
        for name in self._fields:
            try:
                declared[name] = node.declare_parameter(name, getattr(defaults, name), self._descriptor(name)).value
            except ParameterException as error:
                raise InputError(f"parameter {name}: {error}") from None
        try:
            self.values = self._changed(declared)
        except InputError as error:
            raise error.within("parameters") from None
        node.add_on_set_parameters_callback(self._check)
        node.add_post_set_parameters_callback(self._store)

    def set(self, values: Mapping[str, Any]) -> None:
        """Set all of these, or raise InputError and set none."""
        try:
            result = self._node.set_parameters_atomically([Parameter(name, value=v) for name, v in values.items()])
        except (ParameterException, TypeError) as error:
            raise InputError(f"parameters: {error}") from None
        if not result.successful:
            raise InputError(result.reason)

    def _descriptor(self, name: str) -> ParameterDescriptor:
        entry = self._fields[name]
        descriptor = ParameterDescriptor(
            description=entry.metadata["description"],
            read_only=entry.metadata["read_only"],
            # People write 5 for 5.0, and an empty list has no type of its own.
            dynamic_typing=entry.type is float or isinstance(entry.default, tuple),
        )
        if entry.metadata["limits"]:
            low, high = entry.metadata["limits"]
            if entry.type is float:
                descriptor.floating_point_range = [FloatingPointRange(from_value=float(low), to_value=float(high))]
            else:
                descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
        return descriptor

    def _changed(self, changes: Mapping[str, Any]) -> Settings:
        known = {name: value for name, value in changes.items() if name in self._fields}
        for name, value in known.items():
            if self._fields[name].type is float:  # rclpy's own check lets NaN and other types through
                low, high = self._fields[name].metadata["limits"] or (None, None)
                known[name] = number(name, value, at_least=low, at_most=high)
        return replace(self.values, **known)  # type: ignore[type-var]

    def _check(self, changes: list[Parameter]) -> SetParametersResult:
        values = {change.name: change.value for change in changes}
        try:
            self._changed(values)
            self.check(values)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _store(self, changes: list[Parameter]) -> None:
        self.values = self._changed({change.name: change.value for change in changes})
