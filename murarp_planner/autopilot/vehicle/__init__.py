"""The interface to one vehicle, whatever carries the messages, and the state that the vehicle reports."""
