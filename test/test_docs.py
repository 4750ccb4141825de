"""The manual: its links lead somewhere, its reference pages are complete, and its tutorial works."""

import ast
import os
import re
import shlex
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

from murarp_planner.cli.main import main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.rglob("*.md")])
CODE_BLOCK = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```$")


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return CODE_BLOCK.sub("", read(page))


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def section(page, heading):
    """The text under a heading, up to the next heading of its level or a higher one."""
    level, _ = heading.split(" ", 1)
    _, found, rest = prose(page).partition(f"\n{heading}\n")
    assert found, f"{page.name} has no heading {heading!r}"
    return re.split(rf"(?m)^#{{1,{len(level)}}} ", rest)[0]


def names_in_tables(text):
    """The words in backquotes in the first column of every table."""
    first_cells = re.findall(r"(?m)^\|([^|]*)\|", text)
    return set(re.findall(r"`([^`]+)`", " ".join(first_cells)))


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_relative_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if "://" in link:
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_every_command_has_a_section_with_all_of_its_flags(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")  # so that no flag is broken across lines
    monkeypatch.setenv("NO_COLOR", "1")

    def help_of(*command):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        return capsys.readouterr().out

    page = DOCS / "cli.md"
    commands = re.findall(r"(?m)^ {4}([a-z-]+)", help_of())
    assert "plan" in commands
    for command in commands:
        text = section(page, f"## murarp {command}")
        for shared in ("Target options", "Earthquake options"):
            if f"[{shared.lower()}]" in text.lower():
                text += section(page, f"## {shared}")
        options = re.findall(r"(?m)^ {2}(-\S+(?: \S+)*)", help_of(command))
        assert flags_in(" ".join(options)) - flags_in(text) == {"-h", "--help"}, command


def test_the_parameters_of_each_node_are_listed():
    pytest.importorskip("rclpy")
    from murarp_planner.ros.bridge.node import BridgeSettings
    from murarp_planner.ros.settings import NodeSettings
    from murarp_planner.ros.simulator import SimulatorSettings

    def names_of(settings):
        return {field.name for field in fields(settings)}

    # A link's parameters are declared for each UAV, so no dataclass holds them.
    links = read(ROOT / "murarp_planner" / "ros" / "bridge" / "links.py")
    per_vehicle = {f"vehicles.<id>.{name}" for name in re.findall(r'\(\s*node,\s+uav,\s+"(\w+)"', links)}
    declared = {
        "## Planner node": names_of(NodeSettings),
        "## Bridge node": names_of(BridgeSettings) | per_vehicle,
        "## Simulated fleet node": names_of(SimulatorSettings),
    }
    for heading, names in declared.items():
        assert names_in_tables(section(DOCS / "parameters.md", heading)) == names


def launch_arguments(file):
    """Read from the source, since ROS's launch tools have no wheels.

    A launch file names an argument in a call of DeclareLaunchArgument, or as a key of a dict at its top level.
    """
    module = ast.parse(read(file))
    names = set(re.findall(r'DeclareLaunchArgument\(\s*"(\w+)"', read(file)))
    for statement in module.body:
        if isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Dict):
            names.update(key.value for key in statement.value.keys)
    if "px4_sitl.shared_arguments(" in read(file):
        [shared] = re.findall(r"(?s)def shared_arguments.*?\n\n\n", read(file.with_name("px4_sitl.launch.py")))
        names.update(re.findall(r'DeclareLaunchArgument\(\s*"(\w+)"', shared))
    return names


@pytest.mark.parametrize("file", sorted((ROOT / "launch").glob("*.launch.py")), ids=lambda file: file.name)
def test_the_arguments_of_each_launch_file_are_listed(file):
    assert names_in_tables(section(DOCS / "parameters.md", f"### {file.name}")) == launch_arguments(file)


def run_in_tutorial(command, capsys):
    """Run one of the tutorial's commands in this process, and return what it prints."""
    match shlex.split(command):
        case ["murarp", *arguments]:
            assert main(arguments) == 0, command
        case ["mkdir", "-p", folder]:
            Path(folder).mkdir(parents=True)
        case ["cd", folder]:
            os.chdir(folder)
        case ["cp", source, destination]:
            shutil.copy(source, destination)
        case ["cat", file]:
            return read(Path(file))
        case _:
            pytest.fail(f"this test cannot run {command!r}")
    return capsys.readouterr().out


def without_routes(output):
    """Another processor may find other routes, but it must visit and skip as many targets."""
    return [line for line in output.splitlines() if not line.startswith(("UAV ", "uav", "Expected profit"))]


def test_the_tutorials_offline_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    """Its `console` blocks are run, and its `yaml` blocks are added to the scenario. The `bash` blocks need ROS."""
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)
    for language, block in CODE_BLOCK.findall(read(DOCS / "tutorial.md")):
        if language == "yaml":
            with Path("scenario.yaml").open("a", encoding="utf-8") as scenario:
                scenario.write(block)
        elif language == "console":
            for step in re.split(r"(?m)^\$ ", block)[1:]:
                command, _, shown = step.partition("\n")
                assert without_routes(run_in_tutorial(command, capsys)) == without_routes(shown)
    assert Path("plan/report.html").is_file()
    assert Path("plan/missions/uav1.plan").is_file()
