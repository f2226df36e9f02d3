#!/usr/bin/env bash
# Runs every fuzz target in turn. Go saves a failing input under the package's
# testdata/fuzz, where it is a test from then on.
#
#   scripts/fuzz.sh [TIME] [PATTERN]    three minutes each by default
set -euo pipefail
cd "$(dirname "$0")/.."

# Minimising is capped by count: by time, it takes the whole run of a slow target.
status=0
while IFS=: read -r file declaration; do
  target=${declaration#func }
  [[ ${target%(} =~ ${2:-.} ]] || continue
  echo "== ${file%/*} ${target%(}"
  go test "./${file%/*}" -run '^$' -fuzz "^${target%(}\$" -fuzztime "${1:-3m}" -fuzzminimizetime 20x | tail -n 4 || status=1
done < <(git grep -oE '^func Fuzz[A-Za-z0-9]*\(' -- '*_test.go')
exit $status
