#!/usr/bin/env bash
# Fails if the working tree's chan-core or chan-nats would break a source or a binary written for any release.
# It first shows, on planted changes, that the comparison can fail, and that it lets harmless changes pass.
set -euo pipefail

# Oldest first. The changes are planted in the oldest.
releases=(0911b2c2b435ad4ccafeff5db5149dd1e3c391d2 3c89003cce6f154a22897e1705b90cce11c7be57)
modules=(chan-core chan-nats)

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
# shellcheck source=scripts/launch.sh
source "$root/scripts/launch.sh"
find_java

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Runs Maven in FOLDER, and leaves the dependencies of each module that it built in its target/path.
maven() {
  (cd "$1" && JAVA_HOME=$java_home mvn -B -q "${@:2}" org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath \
    -Dmdep.outputFile=target/path -DincludeScope=compile) >"$work/log" 2>&1 ||
    { cat "$work/log" >&2 && die "Could not build $1."; }
}

build_jars() {
  maven "$1" -pl "$(IFS=, && echo "${modules[*]}")" -Dmaven.test.skip -Dmaven.javadoc.skip -Dmaven.source.skip package
}

# Prints the class path of the module in FOLDER, its own jar first.
path_of() {
  echo "$(echo "$1"/target/*.jar):$(cat "$1/target/path")"
}

compare() {
  "$java" -cp "$work/tool:$(cat "$work/tool/target/path")" ApiCheck "$1" "$2"
}

# Edits FILE, of the oldest released chan-core, with a sed SCRIPT.
plant() {
  local source=$work/${releases[0]}/chan-core/src/main/java/$1 copy=$work/planted/src/${1##*/}
  mkdir -p "$work/planted/src"
  sed "$2" "$source" >"$copy"
  ! cmp -s "$source" "$copy" || die "Nothing was planted in $1."
}

# Compares that release with itself plus what has been planted, which must give just that EXIT_CODE and OUTPUT.
expect() {
  local old planted=$work/planted output code=0
  old=$(path_of "$work/${releases[0]}/chan-core")
  cp -R "$work/${releases[0]}/chan-core/target/classes" "$planted/classes"
  "$java_home/bin/javac" --release 21 -nowarn -p "${old#*:}" -d "$planted/classes" "$planted"/src/*.java
  "$java_home/bin/jar" -cf "$planted/core.jar" -C "$planted/classes" .
  output=$(compare "$old" "$planted/core.jar:${old#*:}") || code=$?
  [[ $code == "$1" && $output == "$2" ]] ||
    die "The API check is faulty. Expected exit code $1 and:"$'\n'"$2"$'\n'"But got $code and:"$'\n'"$output"
  rm -r "$planted"
}

self_test() {
  plant dev/chan/SendChan.java 's/^}/void planted(); }/'
  plant dev/chan/RecvChan.java 's/extends Iterable<T>/&, Runnable/'
  plant dev/chan/pubsub/Listener.java 's/^}/default void planted() {} }/'
  plant dev/chan/internal/View.java 's/^}/void planted(); }/'
  expect 0 ""

  plant dev/chan/pubsub/Broker.java 's/^}/void planted(); }/'
  plant dev/chan/pubsub/TopicStore.java 's/interface TopicStore<T>/& extends Runnable/'
  plant dev/chan/SendChan.java 's/void closeOrThrow();//; s/boolean isClosed()/& throws Exception/'
  plant dev/chan/SendResult.java 's/^    SENT,/& PLANTED,/'
  plant dev/chan/Then.java 's/@FunctionalInterface//; s/public interface/public sealed interface/
    s/^}/abstract non-sealed class Planted implements Then<String> {} }/'
  plant module-info.java '/exports dev.chan.interop;/d'
  expect 3 "dev.chan.SendChan.closeOrThrow(): METHOD_REMOVED
dev.chan.SendChan.isClosed(): METHOD_NOW_THROWS_CHECKED_EXCEPTION
dev.chan.SendResult: CASE_ADDED
dev.chan.Then: CLASS_NOW_SEALED
dev.chan.interop: PACKAGE_NO_LONGER_EXPORTED
dev.chan.pubsub.Broker.planted(): METHOD_ADDED_TO_INTERFACE
dev.chan.pubsub.TopicStore: METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE"
}

for release in "${releases[@]}"; do
  git -C "$root" cat-file -e "$release^{commit}" 2>/dev/null ||
    die "The release $release is not in this clone: run git fetch --unshallow."
  echo "Building the release ${release:0:7}"
  mkdir "$work/$release"
  git -C "$root" archive "$release" | tar -xf - -C "$work/$release"
  build_jars "$work/$release"
done

mkdir "$work/new"
(cd "$root" && tar -cf - pom.xml .mvn ./*/pom.xml ./*/src/main) | tar -xf - -C "$work/new"
cp -R "$root/scripts/api" "$work/tool"
maven "$work/tool"
"$java_home/bin/javac" --release 21 -Xlint:all,-path -Werror -cp "$(cat "$work/tool/target/path")" "$work/tool/ApiCheck.java"

echo "Trying the API check on planted changes"
self_test

build_jars "$work/new"
for release in "${releases[@]}"; do
  echo "Comparing the public API with the release ${release:0:7}"
  for module in "${modules[@]}"; do
    compare "$(path_of "$work/$release/$module")" "$(path_of "$work/new/$module")" ||
      die "The API of $module is not compatible with the release ${release:0:7}."
  done
done
