#!/bin/sh
# Usage: stage.sh NATIVE BINARY DESTDIR PREFIX
# Installs BINARY with its units and documents. NATIVE is a build that runs here: it prints the manual and the completion.
set -eu
native=$1 binary=$2 prefix=$4 to=$3$4
here=$(dirname "$0")
docs=$to/share/doc/svrec
umask 022

mkdir -p "$to/bin" "$to/lib/systemd/system" "$to/lib/sysusers.d" "$to/lib/udev/rules.d" "$to/share/man/man1" \
	"$to/share/bash-completion/completions" "$to/share/svrec" "$docs/images" "$docs/examples" "$docs/deploy/monitoring"
install -m 755 "$binary" "$to/bin/svrec"
"$native" manual >"$to/share/man/man1/svrec.1"
"$native" completion bash >"$to/share/bash-completion/completions/svrec"
for unit in svrec.service svrec-ptp4l.service svrec-ptp4l.socket; do
	sed "s|/usr/bin/svrec|$(printf %s "$prefix" | sed 's/[\\&|]/\\&/g')/bin/svrec|" "$here/$unit" >"$to/lib/systemd/system/$unit"
done
install -m 644 "$here/svrec.rules" "$to/lib/udev/rules.d/40-svrec.rules"
install -m 644 "$here/svrec.sysusers" "$to/lib/sysusers.d/svrec.conf"
install -m 644 "$here/svrec.yaml" "$to/share/svrec"
install -m 644 "$here/../LICENSE" "$here/../NOTICE" "$here"/../docs/*.md "$docs"
install -m 644 "$here"/../docs/images/*.png "$docs/images"
install -m 644 "$here"/../examples/*.yaml "$docs/examples"
install -m 644 "$here"/../deploy/monitoring/* "$docs/deploy/monitoring"
# Here examples and deploy lie beside the manual's groups, not a level above them.
for group in guides reference developers formats; do
	mkdir -p "$docs/$group"
	for page in "$here/../docs/$group"/*.md; do
		sed 's|](\.\./\.\./|](../|g' "$page" >"$docs/$group/${page##*/}"
	done
done
