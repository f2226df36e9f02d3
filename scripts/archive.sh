#!/usr/bin/env bash
# Shows what a report on many small traces costs in each format.
#
#   scripts/archive.sh [TRACES [FORMAT...]]    2000 copies of the sample session by default
#
# Needs GNU time.
set -euo pipefail
cd "$(dirname "$0")/.."

count=${1:-2000}
formats=("${@:2}")
((${#formats[@]})) || formats=(text markdown json junit sarif html)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/tracecheck" ./cmd/tracecheck

sample=$(<fixtures/sample-session.txt)
cd "$work"
mkdir traces
for ((i = 0; i < count; i++)); do
  printf '%s\n' "$sample" >"traces/session-$i.txt"
done

for format in "${formats[@]}"; do
  command time -q -o cost -f '%e %M' ./tracecheck report traces --fail-on never --format "$format" -o report
  read -r seconds kilobytes <cost
  printf '%-9s %7s s %4d MB of memory %7d kB written\n' "$format" "$seconds" "$((kilobytes / 1024))" "$(($(wc -c <report) / 1000))"
done
