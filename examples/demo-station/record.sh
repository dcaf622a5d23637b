#!/bin/sh
# Usage: record.sh SVREC DIR
# Simulates half a minute of the station, and records it into the new data directory DIR.
set -e
svrec=$1 dir=$2 here=$(dirname "$0")

mkdir "$dir"
cp "$here/svrec.yaml" "$dir"
for line in west forest north; do
	"$svrec" simulate "$here/$line.scenario.yaml" -o "$dir/$line.pcap"
done
"$svrec" replay "$dir"/*.pcap -c "$dir/svrec.yaml" -o "$dir/records" >/dev/null
mv "$dir/records/history" "$dir"
"$svrec" replay "$dir/west.pcap" -c "$here/hilltop.yaml" -o "$dir/hilltop" >/dev/null
