"""What the controller is told: targets, zones, wind, terrain and telemetry, merged from messages in any order."""
