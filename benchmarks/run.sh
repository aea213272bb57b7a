#!/usr/bin/env bash
# Runs the benchmarks.
#
#   run.sh [OPTION...]   Chan beside Go and the JDK, interleaved; --help lists the options
#   run.sh probes        memory, idle cost and scaling
#   run.sh load          the image server under load
#   run.sh simulation    the speed of virtual time, and of exploring schedules
#   run.sh jmh [ARG...]  JMH's own command line, for its profilers
#
# Go is the newest that scripts/newer-tools can get, or else the one on the PATH. GO=COMMAND names another.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
# shellcheck source=scripts/launch.sh
source "$root/scripts/launch.sh"
find_java
build benchmarks

target=$root/benchmarks/target
# JMH itself uses Unsafe, about which JDK 24 and later would warn.
launch=("$java" -Dsun.misc.unsafe.memory.access=allow "-Dchan.target=$target" -cp "$target/benchmarks.jar")

if [[ -n ${GO:-} ]]; then
  command -v "$GO" >/dev/null || die "GO names \"$GO\", but there is no such command."
elif newest=$("$root/scripts/newer-tools" go); then
  GO=$newest/go
else
  echo "The newest Go is not to be had, so the one on the PATH is used." >&2
  GO=go
fi
if command -v "$GO" >/dev/null; then
  (cd "$root/benchmarks/go" && GOTOOLCHAIN=local "$GO" build -buildvcs=false -o "$target/go-peer" .)
else
  rm -f "$target/go-peer"
fi

case ${1:-} in
  probes) exec "${launch[@]}" dev.chan.bench.probe.Probes "${@:2}" ;;
  load) exec "${launch[@]}" dev.chan.bench.load.LoadDriver "${@:2}" ;;
  simulation) exec "${launch[@]}" dev.chan.bench.simulation.SimulationSpeed "${@:2}" ;;
  jmh) exec "${launch[@]}" org.openjdk.jmh.Main "${@:2}" ;;
  *) exec "${launch[@]}" dev.chan.bench.report.Compare "$@" ;;
esac
