#!/usr/bin/env bash
# Install the system packages that nanopipe needs or, without the right to, print the command.
# Arguments name further Debian packages to install.
set -euo pipefail

packages=(
    gcc libc6-dev  # FFCx compiles the weak forms at run time
    libglu1-mesa libgl1 libgomp1 libfontconfig1 libxcursor1 libxft2 libxinerama1 libxrender1  # gmsh
    "$@"
)

if ! command -v dpkg-query >/dev/null; then
    echo "Not a Debian system. nanopipe needs your system's equivalents of: ${packages[*]}" >&2
    exit 0
fi

missing=()
for package in "${packages[@]}"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if [ "$(id -u)" = 0 ]; then
    as_root=()
elif sudo -n true 2>/dev/null; then
    as_root=(sudo)
else
    # Not fatal: on a cluster, modules often supply the same libraries.
    echo "System packages are missing. Install them with:" >&2
    echo "  sudo apt-get update && sudo apt-get install -y --no-install-recommends ${missing[*]}" >&2
    exit 0
fi
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
