"""Shared fixtures: OMPL as oracle, and for real ROS a private domain on loopback, a node and `murarp` processes."""

import fcntl
import importlib.util
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parent.parent
PATIENCE = 240.0  # s; covers a first start, which compiles, on a loaded machine

# In a process of its own, since OMPL's bindings print a screenful of leak warnings at exit.
_ORACLE = """
import json, sys
from ompl.base import DubinsStateSpace

for *poses, radius in json.load(sys.stdin):
    space = DubinsStateSpace(radius)
    states = space.allocState(), space.allocState()
    for state, (x, y, heading) in zip(states, poses):
        state.setXY(x, y)
        state.setYaw(heading)
    print(space.distance(*states))
"""

# Read when a message module is imported, so it cannot wait for a fixture.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)


@pytest.fixture(scope="session")
def with_ompl_lengths():
    """Pairs each case, a start pose, a goal pose and a radius, with the length of OMPL's Dubins curve."""

    if sys.version_info >= (3, 14) and not importlib.util.find_spec("ompl"):
        pytest.skip("OMPL has no wheel for this Python")

    def measure(cases):
        cases = list(cases)
        run = subprocess.run([sys.executable, "-c", _ORACLE], input=json.dumps(cases), capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return zip(cases, map(float, run.stdout.split()), strict=True)

    return measure


def _wait_until(condition, timeout=PATIENCE):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {timeout} s"
        time.sleep(0.02)
    return value


@pytest.fixture(scope="session")
def wait_until():
    """`wait_until(condition)` returns the condition's first true value."""
    return _wait_until


@pytest.fixture(scope="session")
def ros_domain(tmp_path_factory):
    """A ROS domain that no other test run on this machine holds. Child processes inherit it."""
    for domain in range(30, 100):
        with Path(tempfile.gettempdir(), f"murarp-test-{os.getuid()}-domain-{domain}").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("ROS_DOMAIN_ID", str(domain))
                patch.setenv("ROS_LOG_DIR", str(tmp_path_factory.mktemp("ros-log")))
                yield domain
            return
    pytest.fail("every ROS domain is taken by another test run")


@pytest.fixture(scope="session")
def ros_context(ros_domain):
    import rclpy

    context = rclpy.Context()
    context.init(args=[])
    yield context
    context.try_shutdown()


@pytest.fixture
def namespace():
    return f"/test_{uuid.uuid4().hex[:12]}"


@pytest.fixture
def ros_node(ros_context, namespace):
    """A node in the test's namespace, spun by a thread."""
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    node = rclpy.create_node("probe", namespace=namespace, context=ros_context)
    executor = SingleThreadedExecutor(context=ros_context)
    executor.add_node(node)
    finished = threading.Event()

    def spin():
        while not finished.is_set():
            executor.spin_once(timeout_sec=0.1)

    thread = threading.Thread(target=spin)
    thread.start()
    yield node
    finished.set()
    thread.join()
    executor.shutdown()
    node.destroy_node()


@pytest.fixture
def listen(ros_node):
    """`listen(type, topic, qos)` returns a list that fills with the topic's messages."""

    def subscribe(message_type, topic, qos=10):
        messages = []
        ros_node.create_subscription(message_type, topic, lambda message: messages.append(message), qos)
        return messages

    return subscribe


@pytest.fixture
def client(ros_domain, namespace):
    """A PlannerClient in the test's namespace."""
    from murarp_planner.ros.client import PlannerClient

    with PlannerClient(namespace, timeout=PATIENCE) as client:
        yield client


class NodeProcess(subprocess.Popen):
    """A `murarp` command that runs a node, with its output in a file."""

    def __init__(self, command, namespace, parameters, log):
        arguments = ["--ros-args", "-r", f"__ns:={namespace}"]
        for name, value in parameters.items():
            arguments += ["-p", f"{name}:={value}"]
        self._log = log
        with log.open("w") as output:
            super().__init__(
                [sys.executable, "-m", "murarp_planner", *command, *arguments],
                cwd=REPOSITORY,
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    @property
    def output(self):
        return self._log.read_text()

    def interrupt(self):
        """Press Ctrl-C and return the exit status."""
        self.send_signal(signal.SIGINT)
        try:
            return self.wait(60)
        finally:
            self.kill()


@pytest.fixture
def start_node(ros_domain, namespace, tmp_path):
    """`start_node("node", workers=1)` runs `murarp node` in the test's namespace with those ROS parameters."""
    processes = []

    def start(*command, **parameters):
        processes.append(NodeProcess(command, namespace, parameters, tmp_path / f"process-{len(processes)}.log"))
        return processes[-1]

    yield start
    for process in processes:
        process.interrupt()
        print(process.output)  # shown when the test fails
