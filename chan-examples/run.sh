#!/usr/bin/env bash
# Runs an example: chan-examples/run.sh NAME [ARGUMENT...]. With no name, it lists them.
set -euo pipefail

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
# shellcheck source=scripts/launch.sh
source "$root/scripts/launch.sh"
find_java
build chan-examples
# In the C locale the JVM would garble every argument and file name that is not ASCII.
case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in
  C | POSIX) export LC_ALL=C.UTF-8 ;;
esac
exec "$java" -jar "$root/chan-examples/target/chan-examples.jar" "$@"
