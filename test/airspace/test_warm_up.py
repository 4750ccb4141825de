import subprocess
import sys
from pathlib import Path

# A process of its own, since other tests have loaded kernels into this one.
SCRIPT = """
import gc
import numba
from murarp_planner import plan, warm_up
from test_odd_scenarios import odd_scenario
from test_airspace_properties import random_scenario

def loaded():
    kernels = (each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher)
    return {(each.__module__, each.__name__, str(types)) for each in kernels for types in each.overloads}

warm_up()
before = loaded()
for scenario in (random_scenario(0), *map(odd_scenario, range(6))):
    plan(scenario, iterations=20, workers=1)
assert before
print(sorted(kernel for kernel in loaded() - before if ".solver." not in kernel[0]))
"""


def test_after_the_warm_up_no_scenario_needs_another_kernel():
    tests = Path(__file__).parents[1]
    script = f"import sys; sys.path += {[str(tests), str(tests.parent)]}\n{SCRIPT}"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout.strip()) == (0, "[]"), run.stderr
