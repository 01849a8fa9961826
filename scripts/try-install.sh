#!/usr/bin/env bash
# Install nanopipe as users do, outside the checkout: from a wheel and from a git URL, with and without DOLFINx.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --quiet "$repo" "$work/clone"
"$repo/.venv/bin/python" -m build --outdir "$work" "$work/clone" >/dev/null

# A user's own files, with the names of nanopipe's folders.
mkdir -p "$work/project/cases"
cd "$work/project"
echo 'raise SystemExit("the wrong module was imported")' | tee solver.py postprocess.py cases/__init__.py >/dev/null

install() {
    "$repo/.venv/bin/python" -m venv "$work/$1"
    "$work/$1/bin/pip" install --quiet "$2"
}

echo "== The wheel without the extra"
wheel=$(echo "$work"/nanopipe-*.whl)
install wheel "$wheel"
nanopipe=$work/wheel/bin/nanopipe
"$nanopipe" correlation sundar-sharma-nu reynolds=1500 prandtl=5 volume_fraction=0.001 --json
"$nanopipe" gains parise --out gains | tail -n 2
"$nanopipe" init --readings tube
"$nanopipe" reduce sundar-sharma readings.csv --out reduced >/dev/null
"$nanopipe" fit reduced/reduced.csv
status=0
"$nanopipe" run davarnejad 2>message || status=$?
test "$status" = 2
grep -F '[dolfinx]' message

echo "== The wheel, and the git URL, with the extra"
install wheel "$wheel[dolfinx]"
install git "nanopipe[dolfinx] @ git+file://localhost$work/clone"
for name in wheel git; do
    "$work/$name/bin/nanopipe" run davarnejad --out "$name" 2>/dev/null | grep '50 of 50'
    grep -c 'Rendered with pyvista' "$name/report.html"
done
echo "== All passed"
