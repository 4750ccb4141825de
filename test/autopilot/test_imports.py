import subprocess
import sys


def test_a_bridge_loads_no_compiled_code():
    script = "import sys, murarp_planner.ros.bridge.node; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
