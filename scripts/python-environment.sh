#!/usr/bin/env bash
# Make .venv with Python 3.12 or later, and install pinned dependencies and nanopipe into it.
# Usage: python-environment.sh REQUIREMENTS [--editable]
set -euo pipefail
cd "$(dirname "$0")/.."

suits() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; }

find_python() {
    local candidate
    for candidate in "${PYTHON:-}" python3.12 python3.13 python3.14 python3 python \
        "${PYENV_ROOT:-${HOME:-}/.pyenv}"/versions/3.1[2-9]*/bin/python "$(uv python find '>=3.12' 2>/dev/null)"; do
        if [ -n "$candidate" ] && suits "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    echo "No Python 3.12 or later found. Install one (uv python install 3.12), or set PYTHON to its path." >&2
    return 2
}

if ! { suits .venv/bin/python && [ -x .venv/bin/pip ]; }; then
    python=$(find_python)
    # Debian ships venv and the C headers, which the compiled forms need, apart from the interpreter.
    if [ "$("$python" -c 'import sys; print(sys.base_prefix)')" = /usr ]; then
        name=$("$python" -c 'import sys; print("python%d.%d" % sys.version_info[:2])')
        scripts/system-packages.sh "$name-venv" "$name-dev"
    fi
    "$python" -m venv --clear .venv
fi
.venv/bin/python -m pip install --quiet --requirement "$1"
.venv/bin/python -m pip install --quiet --no-deps "${@:2}" .
# pip compiles what it copies, but not a checkout that is installed in place.
.venv/bin/python -m compileall -q cases driver meshes postprocess solver
