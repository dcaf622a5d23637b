#!/usr/bin/env bash
# Usage: run.sh BINARY [GO-TEST-FLAG...]
# Packs BINARY and the last release, and runs this folder's checks on them in a Debian guest. See docs/guides/install.md.
set -euo pipefail
binary=$(realpath "$1")
shift
cd "$(dirname "$0")/../.."
export CGO_ENABLED=0

for tool in qemu-system-x86_64 mmdebstrap mke2fs dpkg-deb; do
	command -v "$tool" >/dev/null || { echo "$tool is missing: apt-get install qemu-system-x86 mmdebstrap e2fsprogs" >&2; exit 1; }
done
# shellcheck source=/dev/null
suite=${VM_SUITE:-$(. /etc/os-release && echo "$VERSION_CODENAME")}
cache=${VM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/svrec-vm}
guest=$cache/$suite
[[ $guest/root.img -nt test/vm/image.sh ]] || test/vm/image.sh "$suite" "$guest"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
disk=$work/disk
mkdir "$disk"

release=$cache/release-$(sha256sum <.ci/release-source | cut -c 1-12)
if [[ ! -d $release ]]; then
	.ci/release-source "$work/release"
	(cd "$work/release" && go build -buildvcs=false -o svrec ./cmd/svrec && packaging/pack.sh ./svrec ./svrec amd64 "$work/release/dist" >/dev/null)
	mv "$work/release/dist" "$release"
fi
cp "$release"/*.deb "$disk/release.deb"
packaging/pack.sh "$binary" "$binary" amd64 "$work/dist" >/dev/null
cp "$work"/dist/*.deb "$disk/current.deb"
go test -c -o "$disk/checks" ./test/vm
printf '#!/bin/bash\nexec /mnt/checks -test.v -test.timeout 0 -in-guest %s\n' "${*@Q}" >"$disk/run"
chmod +x "$disk/run"
mke2fs -q -t ext4 -O ^has_journal -d "$disk" "$work/disk.img" 200M >/dev/null

# The two cards are cabled to each other and to nothing else. The guest's changes to its disks are thrown away.
# Its clock counts instructions, so it keeps up with a stream however slow or busy this machine is.
timeout "${VM_TIMEOUT:-60m}" qemu-system-x86_64 -accel tcg -icount shift=0 -machine q35 -smp 1 -m 1024 -nodefaults -no-reboot -snapshot \
	-display none -serial stdio -kernel "$guest/vmlinuz" -initrd "$guest/initrd.img" \
	-append 'root=/dev/vda rw console=ttyS0 quiet net.ifnames=0 panic=-1 mitigations=off no_timer_check' \
	-drive "file=$guest/root.img,format=raw,if=virtio" -drive "file=$work/disk.img,format=raw,if=virtio" \
	-netdev hubport,id=near,hubid=0 -device e1000e,netdev=near,romfile= \
	-netdev hubport,id=far,hubid=0 -device e1000e,netdev=far,romfile= \
	</dev/null | tee "$work/console"
grep -q $'^PASS\r*$' "$work/console"
