#!/usr/bin/env bash
# mypy cannot follow the folder mapping in pyproject.toml, so it reads links laid out as the installed package.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
mkdir "$tree/nanopipe"
ln -s "$root"/driver/* "$root"/{cases,meshes,postprocess,solver} "$tree/nanopipe/"
cd "$tree"
"$root/.venv/bin/mypy" --config-file "$root/pyproject.toml" --cache-dir "$root/.mypy_cache" -p nanopipe
