#!/usr/bin/env bash
# Shows that time is linear and memory flat on the worst kinds of trace, and
# that input past a limit is refused quickly. Each run is capped in memory and time.
#
#   scripts/growth.sh [EXCHANGES]    a million by default
#
# Needs GNU time and timeout.
set -euo pipefail

count=${1:-1000000}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go -C "$(dirname "$0")/.." build -o "$work/tracecheck" ./cmd/tracecheck

# capped NAME ARGUMENTS... runs tracecheck on $work/input with 256 MB for its data.
capped() {
  sync
  local name=$1 status=0
  shift
  (ulimit -d 262144 && command time -q -o "$work/cost" -f '%e %M' timeout 600 "$work/tracecheck" "$@" "$work/input") \
    >/dev/null 2>"$work/errors" || status=$?
  read -r seconds kilobytes <"$work/cost"
  printf '%-36s %7s s %4d MB  status %d\n' "$name" "$seconds" "$((kilobytes / 1024))" "$status"
  ((status <= 2)) && ! grep -q -e '^fatal error' -e 'internal error' "$work/errors"
}

# repeat AWK-STATEMENT writes a trace with that statement run for each i.
repeat() {
  awk -v count="$count" "BEGIN { print \"ATR 3B9796801FC78031E073FE2113B7\"; for (i = 0; i < count; i++) $1 }" >"$work/input"
}

repeat 'print "TPDU 00B2030426 6A84"'
capped "a finding in every exchange" report
capped "  decode" decode
capped "  redact" redact -o "$work/redacted.pcapng"

repeat 'printf "TPDU 00A4080C06 7F%02X5F%02X4F%02X 9000\nTPDU 00B2030426 6A84\n", i / 65536 % 256, i / 256 % 256, i++ % 256'
capped "each in another file" report

repeat 'printf "TPDU 00A4080406 7F%02X5F%02X4F%02X 6118\nTPDU 00C0000018 62168202412183024F%02X8A01058B036F0601800200028800 9000\n", i / 65536 % 256, i / 256 % 256, i % 256, i % 256'
capped "different files" report
capped "  files" files

repeat 'printf "TPDU 00A4040C0B A0000000871002%08X 9000\n", i'
capped "different AIDs" report

repeat 'print "ATR 3B9796801FC78031E073FE2113B7\nTPDU 80F20001FF 6C12"'
capped "resets" report

repeat 'print "TPDU 00C0000001 00 6101"'
capped "an endless 61xx chain" report

head -c 2000000000 /dev/zero | gzip -1 >"$work/input"
capped "gzip bomb, 2 GB of zeros" report

{ printf '> 00B0000000\n< 9000\n> ' && head -c 2000000000 /dev/zero | tr '\0' 0; } | gzip -1 >"$work/input"
capped "gzip bomb, a line of 2 GB" report
