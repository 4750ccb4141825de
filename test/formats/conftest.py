import pytest

from murarp_planner import InputError, LocalFrame, load_scenario

FLEET = """\
version: 1
fleet:
  - {{id: a, home: {home}, speed: 20, turn_radius: 50, endurance: 3600, sensor_error: 0.1}}
"""
NANAO = "{lat: 37.04, lon: 136.96}"


class Desk:
    """Writes files in a folder, and loads them as a user would."""

    def __init__(self, folder):
        self.folder = folder
        self.warnings = []

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, content, **options):
        return load_scenario(self.write("scenario.yaml", content), warn=self.warnings.append, **options)

    def scenario(self, rest="targets: []", home=NANAO, **options):
        return self.load(FLEET.format(home=home) + rest, **options)

    def targets(self, name, content=None, home=NANAO, **options):
        """Return id, latitude, longitude and weight of each; x and y in a local scenario."""
        path = self.folder / name if content is None else self.write(name, content)
        scenario = self.scenario(home=home, targets={"file": path, **options})
        if not scenario.origin:
            return [(target.id, target.position.x, target.position.y, target.weight) for target in scenario.targets]
        frame = LocalFrame(scenario.origin)
        places = [frame.to_geo(target.position) for target in scenario.targets]
        return [
            (t.id, round(p.lat, 6), round(p.lon, 6), t.weight) for t, p in zip(scenario.targets, places, strict=True)
        ]

    def refusal(self, name, content=None, **options):
        with pytest.raises(InputError) as caught:
            self.targets(name, content, **options)
        assert name in str(caught.value)
        return str(caught.value)

    @property
    def said(self):
        return "\n".join(self.warnings)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def sites():
    return [("École", 37.05, 136.97, 7.0), ("Clinic", 37.025, 136.95, 1250.0), ("Hall", 37.1, 137.0, 2.5)]
