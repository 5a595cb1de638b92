#!/usr/bin/env bash
# Builds the container image from a static binary. It pulls nothing.
#
#   deployments/image.sh [TAG] [BINARY]
#
# TAG defaults to trackline:local. BINARY is a static Linux trackline, such as
# that of a release archive; without it one is built from this checkout.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT

if (($# > 1)); then
  cp "$2" "$context/trackline"
else
  (cd "$root" && CGO_ENABLED=0 GOOS=linux go build -trimpath -ldflags '-s -w' -o "$context/" ./cmd/trackline)
fi
chmod 755 "$context/trackline"
cp "$root/deployments/Dockerfile" "$context/"
docker build --force-rm --tag "${1:-trackline:local}" "$context"
