#!/usr/bin/env bash
# Times `tracecheck report` with every rule on, and `tracecheck decode`, on a long trace.
#
#   scripts/benchmark.sh [random [FRAMES]]         a random session of the test card, as a capture
#   scripts/benchmark.sh session.pcapng [FRAMES]   a capture, repeated to a million frames
#   scripts/benchmark.sh session.log               any other input, repeated to 100 MB
#
# On a capture, tshark and capinfos are timed too.
#
# Needs GNU time, and Wireshark's command-line tools for a capture.
set -euo pipefail

trace=${1:-random}
frames=${2:-1000000}
runs=${RUNS:-5}
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# run_once NAME COMMAND... adds a run's wall time and peak memory to those of NAME.
run_once() {
  local name=$1 started=$EPOCHREALTIME
  shift
  # Status 1 means findings, which a workload may have.
  command time -q -o "$work/memory" -f %M "$@" >/dev/null 2>"$work/errors" || (($? == 1)) || { cat "$work/errors" >&2 && exit 2; }
  echo "$started $EPOCHREALTIME $(<"$work/memory")" >>"$work/runs of $name"
}

# show NAME prints the median run, and leaves its wall time in $seconds.
show() {
  local kilobytes
  read -r seconds kilobytes < <(awk '{ printf "%.4f %d\n", $2 - $1, $3 }' "$work/runs of $1" | sort -n | sed -n "$(((runs + 1) / 2))p")
  printf '%-28s %8.3f s %6d MB\n' "$1" "$seconds" "$((kilobytes / 1024))"
}

ratio() { awk -v a="$2" -v b="$3" -v name="$1" 'BEGIN { printf "%-28s %8.1f\n", name, a / b }'; }

count_frames() { capinfos -TrcM "$1" | cut -f2; }

repeat_capture() {
  editcap -F pcap "$1" "$work/workload"
  while (($(count_frames "$work/workload") < frames)); do
    mergecap -F pcap -a -w "$work/doubled" "$work/workload" "$work/workload"
    editcap -F pcap -r "$work/doubled" "$work/workload" "1-$frames"
  done
}

repeat_file() {
  local copies=$((100000000 / $(wc -c <"$1") + 1)) i
  for ((i = 0; i < copies; i++)); do printf '%s\0' "$1"; done | xargs -0 cat >"$work/workload"
}

export LC_ALL=C
go -C "$root" build -o "$work/tracecheck" ./cmd/tracecheck
report=("$work/tracecheck" report --rules all)

if [[ $trace == random ]]; then
  trace=$work/random.pcapng
  go -C "$root" run ./internal/testcard/cmd/randomsession -frames "$frames" -format pcapng -level sniffed >"$trace"
else
  for ((run = 0; run < runs; run++)); do run_once "tracecheck, the trace itself" "${report[@]}" "$trace"; done
  show "tracecheck, the trace itself"
fi

is_capture=false
if "${report[@]}" --fail-on never --format json "$trace" | grep -E '"input_format": *"pcap' >/dev/null; then
  is_capture=true
  repeat_capture "$trace"
else
  repeat_file "$trace"
fi
sync # or writing the workload to disk would take a core from the first runs
bytes=$(wc -c <"$work/workload")
echo "workload: $((bytes / 1000000)) MB"

# The commands take turns, so that a machine whose speed drifts does not bend the ratios.
for ((run = 0; run < runs; run++)); do
  run_once "tracecheck report" "${report[@]}" "$work/workload"
  run_once "tracecheck decode" "$work/tracecheck" decode "$work/workload"
  if $is_capture; then
    run_once "tshark -r" tshark -r "$work/workload"
    run_once "capinfos -c" capinfos -c "$work/workload"
  fi
done

show "tracecheck report"
reported=$seconds
ratio "MB/s" "$((bytes / 1000))e-3" "$reported"
show "tracecheck decode"
decoded=$seconds
if $is_capture; then
  show "tshark -r"
  ratio "tshark / report" "$seconds" "$reported"
  ratio "tshark / decode" "$seconds" "$decoded"
  show "capinfos -c"
  ratio "report / capinfos" "$reported" "$seconds"
fi
