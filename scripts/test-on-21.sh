#!/usr/bin/env bash
# Runs the tests on JDK 21 and nats-server 2.10, and fails if they ran on anything else. Arguments go to Maven.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
cd "$root"
# shellcheck source=scripts/launch.sh
source scripts/launch.sh
find_java

jdk=$(scripts/newer-tools jdk21)
nats=$(scripts/newer-tools nats-2.10)
export PATH=$nats:$PATH
export CI=true # a NATS test that finds no server then fails, where it would be skipped
[[ $(nats-server --version) == *" v2.10."* ]] || die "Expected nats-server 2.10, but found $(nats-server --version)."

rm -rf ./*/target/{surefire,failsafe}-reports
JAVA_HOME=$java_home mvn -B --no-transfer-progress verify "-Djvm=$jdk/java" -Dmaven.javadoc.skip "$@"

# Each report holds the system properties of the JVM that ran its tests.
shopt -s nullglob
reports=(./*/target/{surefire,failsafe}-reports/TEST-*.xml)
((${#reports[@]} > 0)) || die "No test ran."
for report in "${reports[@]}"; do
  grep -q 'name="java.specification.version" value="21"' "$report" || die "$report is not from JDK 21."
done
echo "${#reports[@]} test classes passed on JDK 21, with $(nats-server --version)."
