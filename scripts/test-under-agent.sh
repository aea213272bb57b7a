#!/usr/bin/env bash
# Runs the tests of chan-core, the examples and the image server with chan-agent in their JVMs, which must change nothing
# outside a simulation. Arguments go to Maven, as in: scripts/test-under-agent.sh -Dtest='Explored*'
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
cd "$root"
# shellcheck source=scripts/launch.sh
source scripts/launch.sh
find_java

jar=chan-agent-0.1.0.jar
build chan-agent "$jar"
JAVA_HOME=$java_home mvn -B --no-transfer-progress test -pl chan-core,chan-examples,image-server -am \
  "-DargLine=\"-javaagent:$root/chan-agent/target/$jar\"" "$@"
