#!/bin/sh
# Usage: pack.sh NATIVE BINARY ARCH FOLDER
# Writes the .deb and the tarball of BINARY into FOLDER. See stage.sh for NATIVE.
set -eu
native=$1 binary=$2 arch=$3 out=$4
here=$(dirname "$0")
version=$("$native" --version | cut -d ' ' -f 2)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022
mkdir -p "$out"
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH
"$here/licences.sh" "$binary" >"$work/THIRD-PARTY-LICENSES"

name=svrec-$version-linux-$arch
"$here/stage.sh" "$native" "$binary" "$work/tar" /usr/local
mv "$work/tar/usr/local" "$work/$name"
cp "$work/THIRD-PARTY-LICENSES" "$work/$name/share/doc/svrec"
tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" -czf "$out/$name.tar.gz" "$name"

root=$work/deb
"$here/stage.sh" "$native" "$binary" "$root" /usr
gzip -9n "$root/usr/share/man/man1/svrec.1"
cat "$here/../NOTICE" "$work/THIRD-PARTY-LICENSES" >"$root/usr/share/doc/svrec/copyright"
size=$(du -sk --apparent-size "$root" | cut -f 1)
mkdir -p "$root/DEBIAN"
(cd "$root" && find usr -type f | sort | xargs -d '\n' md5sum >DEBIAN/md5sums)
install -m 755 "$here/deb/postinst" "$here/deb/prerm" "$here/deb/postrm" "$root/DEBIAN"
cat >"$root/DEBIAN/control" <<CONTROL
Package: svrec
Version: $(echo "${version#v}" | tr - '~')
Architecture: $arch
Maintainer: ${MAINTAINER:-The svrec authors <svrec@localhost>}
Installed-Size: $size
Depends: passwd, init-system-helpers
Suggests: chrony | linuxptp, ca-certificates
Section: net
Priority: optional
Description: fault recorder for digital substations
 Records IEC 61850 Sampled Values and GOOSE around faults as COMTRADE,
 analyses the records, and serves and sends them.
CONTROL
dpkg-deb --root-owner-group -Zgzip -z6 --build "$root" "$out/svrec_${version}_$arch.deb" >/dev/null
printf '%s\n' "$out/$name.tar.gz" "$out/svrec_${version}_$arch.deb"
