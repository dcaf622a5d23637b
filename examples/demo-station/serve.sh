#!/bin/sh
# Usage: serve.sh SVREC DIR
# Runs the service on what record.sh left in DIR, and opens its pages. Ctrl-C ends it.
set -e
svrec=$1 dir=$2
password="riverside demo"

[ -e "$dir/svrec.db" ] ||
	echo "$password" | "$svrec" user add demo --role engineer --password-stdin -c "$dir/svrec.yaml" >/dev/null
# Ctrl-C is the service's to answer. The service chooses a free port, and logs it.
trap : INT
"$svrec" run -c "$dir/svrec.yaml" 2>&1 | {
	trap '' INT
	tee "$dir/service.log"
} | {
	trap '' INT
	address=
	while read -r line; do
		[ -z "$address" ] || continue
		address=$(echo "$line" | grep -o 'http://127\.0\.0\.1:[0-9]*') || continue
		echo "Open $address and log in as demo, with the password: $password"
		echo "Ctrl-C ends it."
		setsid xdg-open "$address" </dev/null >/dev/null 2>&1 &
	done
	[ -n "$address" ] || { cat "$dir/service.log" >&2; exit 1; }
}
