#!/usr/bin/env bash
# Runs the benchmarks.
#
#   run.sh [OPTION...]   Chan beside Go, Kotlin, Jox and the JDK, interleaved; --help lists the options
#   run.sh probes        memory, idle cost and scaling
#   run.sh load          the image server under load
#   run.sh pipelines     a chain of stages beside Reactor
#   run.sh simulation    the speed of virtual time, and of exploring schedules, with and without the agent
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

# The rivals are no module of the main build, which would otherwise need a Kotlin compiler.
build_rivals() {
  local rivals=$root/benchmarks/rivals jar=$target/rivals.jar
  [[ -f $jar && -z $(find "$rivals/pom.xml" "$rivals/src" -newer "$jar") ]] && return
  JAVA_HOME=$java_home mvn -B -q -f "$rivals/pom.xml" clean package </dev/null >"$target/rivals.log" 2>&1 ||
    { cat "$target/rivals.log" >&2 && die "Could not build benchmarks/rivals."; }
  cp "$rivals/target/rivals.jar" "$jar"
}

# Prints the jar of chan-core that the argument is or, if it names a commit, one built from that.
baseline_jar() {
  local commit work
  if [[ -e $1 ]] || ! commit=$(git -C "$root" rev-parse -q --verify --end-of-options "$1^{commit}"); then
    printf '%s\n' "$1"
    return
  fi
  work=$target/baseline-$commit
  if [[ ! -f $work.jar ]]; then
    rm -rf "$work" && mkdir "$work"
    git -C "$root" archive "$commit:chan-core/src/main/java" dev | tar -xf - -C "$work"
    find "$work" -name '*.java' -exec "$java_home/bin/javac" --release 21 -proc:none -nowarn \
      -cp "$target/benchmarks.jar" -d "$work/classes" {} + >&2 || die "Could not compile chan-core as of $1."
    "$java_home/bin/jar" -cf "$work.jar" -C "$work/classes" .
    rm -r "$work"
  fi
  printf '%s\n' "$work.jar"
}

compare() {
  local arguments=() argument previous=
  for argument; do
    if [[ $previous == --baseline ]]; then
      argument=$(baseline_jar "$argument")
    elif [[ $argument == --baseline=* ]]; then
      argument=--baseline=$(baseline_jar "${argument#*=}")
    fi
    arguments+=("$argument")
    previous=$argument
  done
  build_rivals
  exec "${launch[@]}" dev.chan.bench.report.Compare ${arguments[@]+"${arguments[@]}"}
}

case ${1:-} in
  probes) exec "${launch[@]}" dev.chan.bench.probe.Probes "${@:2}" ;;
  load) exec "${launch[@]}" dev.chan.bench.load.LoadDriver "${@:2}" ;;
  pipelines) exec "${launch[@]}" dev.chan.bench.pipelines.PipelineSpeed "${@:2}" ;;
  simulation)
    build chan-agent chan-agent-0.1.0.jar
    exec "${launch[@]}" "-Dchan.agent.jar=$root/chan-agent/target/chan-agent-0.1.0.jar" \
      dev.chan.bench.simulation.SimulationSpeed "${@:2}"
    ;;
  jmh) exec "${launch[@]}" org.openjdk.jmh.Main "${@:2}" ;;
  *) compare "$@" ;;
esac
