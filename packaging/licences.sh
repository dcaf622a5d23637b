#!/bin/sh
# Usage: licences.sh BINARY
# Prints the licences of Go and of every module linked into BINARY, which ask to travel with it.
set -eu
modules=$(go version -m "$1" | awk '$1 == "dep" { print $2 }')
cd "$(dirname "$0")/.."
# shellcheck disable=SC2086 # one argument for each module
folders=$(go list -m -f '{{.Path}}@{{.Version}} {{.Dir}}' $modules)

echo "Go's standard library is under the same licence as golang.org/x/sys."
echo "$folders" | while read -r name folder; do
	for file in "$folder"/LICEN[CS]E* "$folder"/[Ll]icen[cs]e "$folder"/[Ll]icen[cs]e.md "$folder"/COPYING* "$folder"/NOTICE*; do
		if [ -f "$file" ]; then
			printf '\n======== %s, %s\n\n' "$name" "${file##*/}"
			cat "$file"
		fi
	done
done
