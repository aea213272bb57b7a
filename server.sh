#!/usr/bin/env bash
# Starts the image server; --help lists the options.
set -euo pipefail

root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
# shellcheck source=scripts/launch.sh
source "$root/scripts/launch.sh"
find_java
build image-server
exec "$java" -jar "$root/image-server/target/image-server.jar" server "$@"
