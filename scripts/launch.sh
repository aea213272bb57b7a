# shellcheck shell=bash
# What the scripts that start a JVM share. It needs no more than the bash 3.2 that macOS ships.
#
#   root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
#   source "$root/scripts/launch.sh"
#   find_java             # sets $java and $java_home
#   build image-server    # makes image-server/target/image-server.jar, if it is missing or stale
#   exec "$java" -jar "$root/image-server/target/image-server.jar" "$@"

launch_root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

die() {
  printf '%s\n' "$1" >&2
  exit 1
}

# Prints the folders that may hold a JDK, one a line, the user's own choice first.
jdk_candidates() {
  local on_path
  printf '%s\n' "${JAVA_HOME:-}"
  if on_path=$(command -v java); then
    on_path=$(readlink -f "$on_path")
    if [[ -f ${on_path%/bin/java}/release ]]; then
      printf '%s\n' "${on_path%/bin/java}"
    else # a shim, as on macOS or with a version manager: ask it
      "$on_path" -XshowSettings:properties -version 2>&1 </dev/null | sed -n 's/^ *java\.home = //p' || true
    fi
  fi
  printf '%s\n' \
    "${SDKMAN_DIR:-${HOME:-}/.sdkman}"/candidates/java/* "${HOME:-}"/.jdks/* \
    /usr/lib/jvm/* /usr/lib64/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
    {"${HOME:-}",}/Library/Java/JavaVirtualMachines/*/Contents/Home \
    {/opt/homebrew,/usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home
}

# Sets $java_home to a JDK 21 or later, and $java to its launcher.
find_java() {
  local version
  while IFS= read -r java_home; do
    [[ -n $java_home && -x $java_home/bin/javac && -r $java_home/release ]] || continue
    version=$(sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$java_home/release")
    if ((${version:-0} >= 21)); then
      # shellcheck disable=SC2034 # for the script that sources this one
      java=$java_home/bin/java
      return
    fi
  done <<<"$(jdk_candidates)"
  die "No JDK 21 or later was found: install one (such as Temurin, or openjdk-21-jdk), or point JAVA_HOME at it."
}

# Succeeds if JAR is there, and no older than the sources of MODULE and of the modules that its pom names.
# Folders count as well, since deleting a source shows only in its folder's time.
is_fresh() {
  local module=$launch_root/$1 jar=$2 pom other sources=("$launch_root/pom.xml")
  [[ -f $jar ]] || return 1
  for pom in "$launch_root"/*/pom.xml; do
    other=${pom%/pom.xml}
    if [[ $other == "$module" ]] || grep -qF "<artifactId>${other##*/}</artifactId>" "$module/pom.xml"; then
      sources+=("$pom" "$other/src/main")
    fi
  done
  [[ -z $(find "${sources[@]}" -newer "$jar" 2>/dev/null) ]]
}

# Takes LOCK, a symbolic link that names its holder's process id. The lock only saves doing a build twice,
# so it is safe to take it from a holder that has died, or that has kept it for ten minutes.
take_lock() {
  local lock=$1 holder waited=0
  until ln -s "$$" "$lock" 2>/dev/null; do
    ((waited++ < 3000)) || return 0
    if holder=$(readlink "$lock"); then
      kill -0 "$holder" 2>/dev/null || rm -f "$lock"
    elif [[ ! -L $lock ]] && ((waited > 5)); then
      return 0 # a file system without symbolic links
    fi
    sleep 0.2
  done
}

# Builds MODULE from a copy of the sources in the folder WORK, and renames the result to JAR. So nobody sees half
# a jar, a JVM that runs from the old one keeps it, and a Maven build in the real tree is not disturbed.
build_aside() {
  local module=$1 jar=$2 work=$3
  command -v mvn >/dev/null || die "Maven is needed to build $module: install it (the package is called maven)."
  touch "$work/started"
  (cd "$launch_root" && tar -cf - pom.xml .mvn ./*/pom.xml ./*/src/main) | (cd "$work" && tar -xf -) ||
    die "Could not copy the sources of $module."
  if ! (cd "$work" && JAVA_HOME=$java_home mvn -B -q -pl "$module" -am package \
    -DskipTests -Dmaven.javadoc.skip -Dmaven.source.skip) </dev/null >"$work/log" 2>&1; then
    cat "$work/log" >&2
    die "Could not build $module."
  fi
  # Dated to the start, so that an edit made during the build leaves it stale.
  touch -c -r "$work/started" "$work/$module/target/${jar##*/}"
  mv -f "$work/$module/target/${jar##*/}" "$jar" || die "The build made no ${jar##*/}."
}

# Makes MODULE/target/MODULE.jar, or the jar of another NAME there, if it is missing or stale. Call find_java first.
build() {
  local module=$1 target=$launch_root/$1/target
  local jar=$target/${2:-$module.jar} lock=$target/launch.lock
  is_fresh "$module" "$jar" && return
  [[ ! -t 2 ]] || echo "Building $module..." >&2
  (
    mkdir -p "$target" 2>/dev/null && work=$(mktemp -d "$target/launch.XXXXXX" 2>/dev/null) ||
      die "Cannot build $module: $target is not writable."
    trap 'rm -rf "$work"; [[ $(readlink "$lock") != "$$" ]] || rm -f "$lock"' EXIT
    take_lock "$lock"
    is_fresh "$module" "$jar" || build_aside "$module" "$jar" "$work"
  ) || exit
}
