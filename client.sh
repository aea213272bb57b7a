#!/usr/bin/env bash
# Fetches an X by X checkerboard from the image server: ./client.sh X. --help lists the options.
set -euo pipefail

root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
# shellcheck source=scripts/launch.sh
source "$root/scripts/launch.sh"
find_java
build image-server
exec "$java" -jar "$root/image-server/target/image-server.jar" client "$@"
