#!/usr/bin/env bash
# Run the Dockerfile's RUN steps in a clean debootstrap root, and then the demo as its user. Needs root.
# It shows that the list of system packages is complete where no container engine can run.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
"$repo/scripts/system-packages.sh" debootstrap

suite=$(sed -n 's/^FROM debian:\([a-z]*\).*/\1/p' "$repo/Dockerfile")
mirror=$(apt-get indextargets --format '$(REPO_URI)' | grep -v security | head -n 1)
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase --include=ca-certificates "$suite" "$root" "$mirror" >/dev/null

# The root reaches its packages as this machine does.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [ ! -f "$file" ] || cp "$file" "$root$file"
done
mkdir -p "$root/opt/nanopipe"
git -C "$repo" archive HEAD | tar -x -C "$root/opt/nanopipe"

inside() {
    unshare --mount bash -c '
        mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys" && mount -t proc proc "$0/proc"
        exec chroot "$0" env -i HOME=/root PATH=/opt/nanopipe/.venv/bin:/usr/sbin:/usr/bin \
            PIP_CERT=/etc/ssl/certs/ca-certificates.crt sh -ec "$1"' "$root" "$1"
}
while read -r step; do
    inside "cd /opt/nanopipe; $step" </dev/null >/dev/null
done < <(sed -n 's/^RUN //p' "$repo/Dockerfile")
inside 'cd /data; export HOME=/home/nanopipe
    setpriv --reuid nanopipe --regid nanopipe --clear-groups sh -ec "
        nanopipe doctor
        mpirun -n 2 nanopipe run davarnejad --out results
        grep -c \"Rendered with pyvista\" results/report.html"'
echo "== All passed"
