#!/usr/bin/env bash
# Sets up everything in .venv, ROS 2 included, and runs the demo. Arguments go to `murarp demo`.
# Set PYTHON to choose the interpreter. It is safe to run again.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

fail() {
    echo "install.sh: $*" >&2
    exit 1
}

find_python() {
    for candidate in ${PYTHON:-python3 python3.12 python3.11 python3.13 python3.14 python3.10}; do
        if "$candidate" -c 'import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 14))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    [ -z "${PYTHON:-}" ] && command -v uv >/dev/null && uv python install 3.12 >&2 && uv python find --system 3.12
}

# The ROS interfaces are generated as C, and compiled against Python.
install_system_packages() {
    local version missing=()
    version=$("$python" -c 'import sysconfig; print(sysconfig.get_python_version())')
    command -v c++ >/dev/null || missing+=(g++)
    command -v make >/dev/null || missing+=(make)
    "$python" -c 'import ensurepip' 2>/dev/null || missing+=("python$version-venv")
    [ -f "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ] ||
        missing+=("python$version-dev")
    [ ${#missing[@]} -gt 0 ] || return 0
    command -v apt-get >/dev/null || fail "install your system's equivalent of ${missing[*]}, then run this again"
    echo "Installing ${missing[*]} with apt-get."
    local as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"
}

[ "$(uname -s)" = Linux ] || fail "the ROS wheels are for Linux; docs/install.md shows how to install without ROS"
case "${AMENT_PREFIX_PATH:-}" in
    */opt/ros/*) fail "this shell has sourced a ROS installation: use a new shell, or colcon as docs/install.md shows" ;;
esac
python=$(find_python) || fail "Python 3.10 to 3.14 is needed: install one, or uv, or set PYTHON to its path"
if [ -n "${PYTHON:-}" ] && [ -x .venv/bin/pip ] && [ "$(.venv/bin/python -V)" != "$("$python" -V)" ]; then
    fail ".venv holds $(.venv/bin/python -V): delete it to change to $("$python" -V)"
fi
install_system_packages

echo "Installing the locked Python packages into .venv."
[ -x .venv/bin/pip ] || "$python" -m venv .venv
touch .venv/COLCON_IGNORE
export PIP_DISABLE_PIP_VERSION_CHECK=1
.venv/bin/python -m pip install --quiet --no-deps --no-compile --requirement requirements.lock
.venv/bin/python -m pip install --quiet --no-deps --editable .

# The planner's compiler takes one core, and all this fits beside it. Like pip, it passes over files that do not compile.
{
    .venv/bin/python -m compileall -qq murarp_planner .venv/lib/python3*/site-packages || true
    .venv/bin/python -c 'import murarp_planner.msg'
} &
interfaces=$!
.venv/bin/murarp warm-up
wait "$interfaces"
.venv/bin/murarp demo "$@"
echo "To use the murarp command in this shell: source .venv/bin/activate"
