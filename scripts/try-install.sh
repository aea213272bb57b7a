#!/usr/bin/env bash
# Does what a new user would with the committed sources: clone, install, depend on chan-core, test under the agent,
# and run the server's jar.
# It installs into a scratch repository, and leaves ~/.m2 as it was apart from downloads.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
# shellcheck source=scripts/launch.sh
source "$root/scripts/launch.sh"
find_java

work=$(mktemp -d)
server=
trap '[[ -z $server ]] || kill "$server" 2>/dev/null; rm -rf "$work"' EXIT

# A repository that shares all that is downloaded already, but has none of our own artifacts.
mkdir -p "$work/repository/dev"
for entry in "$HOME"/.m2/repository/* "$HOME"/.m2/repository/dev/*; do
  name=${entry#"$HOME"/.m2/repository/}
  [[ ! -e $entry || $name == dev || $name == dev/chan ]] || ln -s "$entry" "$work/repository/$name"
done

maven() {
  mvn -B -q "-Dmaven.repo.local=$work/repository" "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && die "mvn $* failed."; }
}

# Runs a command, which must print just the given text: a warning is a failure too.
expect() {
  local output
  output=$("${@:2}" 2>&1) || die "Failed: ${*:2}"$'\n'"$output"
  [[ $output == "$1" ]] || die "Expected \"$1\" from ${*:2}, but got:"$'\n'"$output"
}

echo "Cloning and installing"
git clone -q "file://$root" "$work/clone"
(cd "$work/clone" && maven install -DskipTests -DskipITs)
for module in chan-core chan-nats; do
  for kind in "" -sources -javadoc; do
    [[ -f $work/repository/dev/chan/$module/0.1.0/$module-0.1.0$kind.jar ]] || die "No $module$kind jar was installed."
  done
done

echo "Building again elsewhere, for the same bytes"
git clone -q "file://$root" "$work/again"
(cd "$work/again" && maven package -DskipTests -pl chan-core,chan-agent,chan-nats,image-server)
for jar in "$work"/again/*/target/*.jar; do
  cmp "$jar" "$work/clone/${jar#"$work"/again/}" || die "${jar##*/} is not reproducible."
done

echo "Using chan-core and the agent from another project"
cp -R "$work/clone/scripts/consumer" "$work/consumer"
(cd "$work/consumer" && JAVA_HOME=$java_home maven test)
grep -q "Tests run: 1, Failures: 0, Errors: 0, Skipped: 0" "$work/consumer/target/surefire-reports/example.AgentTest.txt" ||
  die "The test under the installed agent did not run."
path=$work/consumer/target/classes:$(cat "$work/consumer/target/dependencies.txt")
expect "received 42" "$java" -cp "$path" example.Main
expect "received 42" "$java" -p "$path" -m example/example.Main

echo "Running the README's program as a source file"
awk '/^```java/ { inside = 1; next } inside && /^```/ { exit } inside' "$work/clone/README.md" >"$work/Hello.java"
expect "$(sed -n 's|.*// prints ||p' "$work/Hello.java")" "$java" -cp "$work/clone/chan-core/target/chan-core-0.1.0.jar" "$work/Hello.java"

echo "Fetching a board with the server's jar alone"
mkdir "$work/elsewhere"
cp "$work/clone/image-server/target/image-server.jar" "$work/elsewhere"
cd "$work/elsewhere"
touch server.log # or the loop below could look before the child has made it
"$java" -jar image-server.jar server --port 0 --max-delay-ms 0 >server.log 2>&1 &
server=$!
port=
for _ in {1..300}; do
  port=$(sed -n 's/.*listening on .*:\([0-9]*\)$/\1/p' server.log)
  [[ -z $port ]] || break
  sleep 0.1
done
[[ -n $port ]] || die "The server did not start: $(cat server.log)"
"$java" -jar image-server.jar client 5 --port "$port" | grep finished
! grep -i warning server.log || die "The server printed a warning."
[[ $(pngcheck 5.png) == *"OK: 5.png (300x300,"* ]] || die "5.png is not a 300 by 300 PNG (is pngcheck installed?)."
