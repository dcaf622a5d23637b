#!/bin/sh
# Usage: image.sh SUITE FOLDER
# Makes a Debian guest in FOLDER: root.img, vmlinuz and initrd.img. The mirror is the one in this machine's apt settings.
# At each boot the guest runs the file `run` of its second disk, and powers off.
set -eu
suite=$1 out=$2
# shellcheck disable=SC2016 # apt expands it
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
[ -n "$mirror" ] || { echo "apt knows no Debian mirror; run apt-get update" >&2; exit 1; }

root=$out/root
rm -rf --one-file-system "$out"
mkdir -p "$out/etc/initramfs-tools/conf.d" "$out/etc/systemd/system/multi-user.target.wants"
printf 'MODULES=list\nCOMPRESS=gzip\n' >"$out/etc/initramfs-tools/conf.d/guest"
printf 'virtio_pci\nvirtio_blk\ncrc32c_generic\next4\n' >"$out/etc/guest-modules"
cat >"$out/etc/systemd/system/guest.service" <<'UNIT'
[Unit]
After=basic.target
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
Type=exec
ExecStart=/bin/sh -c 'mount -o ro /dev/vdb /mnt && exec /mnt/run >/dev/ttyS0 2>&1'
UNIT
ln -s ../guest.service "$out/etc/systemd/system/multi-user.target.wants/guest.service"
# A login prompt would hang up the port that the checks write to.
ln -s /dev/null "$out/etc/systemd/system/serial-getty@ttyS0.service"

# shellcheck disable=SC2016 # the hooks' shell expands $1
mmdebstrap --variant=essential --architectures=amd64 \
	--include=systemd-sysv,udev,dbus,kmod,passwd,iproute2,procps,linuxptp,initramfs-tools,linux-image-amd64 \
	--dpkgopt=force-unsafe-io \
	--dpkgopt='path-exclude=/usr/share/locale/*' \
	--setup-hook="cp -a '$out/etc' \"\$1\"" \
	--essential-hook='mkdir -p "$1/usr/share/initramfs-tools/modules.d" && mv "$1/etc/guest-modules" "$1/usr/share/initramfs-tools/modules.d"' \
	"$suite" "$root" "deb $mirror $suite main"

echo guest >"$root/etc/hostname"
cp "$root"/boot/vmlinuz-* "$out/vmlinuz"
cp "$root"/boot/initrd.img-* "$out/initrd.img"
mke2fs -q -t ext4 -d "$root" "$out/root.part" 3G
rm -rf --one-file-system "$root" "${out:?}/etc"
mv "$out/root.part" "$out/root.img"
