#!/usr/bin/env bash
# Renews cmd/tracecheck/default.pgo, the profile by which the compiler inlines the hot paths.
set -euo pipefail

command=$(cd "$(dirname "$0")/../cmd/tracecheck" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

go -C "$command" test -c -trimpath -pgo=off -o "$work/tracecheck.test"
cd "$command"
"$work/tracecheck.test" -test.run '^$' -test.bench Commands -test.benchtime 10s -test.cpuprofile "$work/cpu.prof"
cd "$work"
# Naming the binary keeps the temporary folder's path out of the profile.
go tool pprof -proto -output "$command/default.pgo" tracecheck.test cpu.prof
