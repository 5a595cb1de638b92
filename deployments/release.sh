#!/usr/bin/env bash
# Builds the release archives and their checksums.
#
#   deployments/release.sh [VERSION] [FOLDER]
#
# VERSION defaults to what git describes, and FOLDER to dist. PLATFORMS narrows
# the list, as in PLATFORMS="linux/arm64". It needs go, tar, gzip and zip.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
version=${1:-$(git -C "$root" describe --tags --always --dirty)}
mkdir -p "${2:-$root/dist}"
out=$(cd "${2:-$root/dist}" && pwd)
platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}

if [[ ! $version =~ ^[A-Za-z0-9][A-Za-z0-9.+-]*$ ]]; then
  echo "release.sh: '$version' is not a version such as v1.2.0" >&2
  exit 2
fi

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
archives=()

for platform in $platforms; do
  os=${platform%/*} arch=${platform#*/}
  name=trackline_${version}_${os}_${arch}
  mkdir "$stage/$name"
  (cd "$root" && CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath \
    -ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/trackline)
  cp -R "$root/docs" "$stage/$name/"
  find "$root" -maxdepth 1 \( -name '*.md' -o -name 'LICEN*' \) -exec cp {} "$stage/$name/" \;

  if [[ $os == windows ]]; then
    archive=$name.zip
    (cd "$stage" && zip -qr "$archive" "$name")
  else
    archive=$name.tar.gz
    tar -C "$stage" -czf "$stage/$archive" "$name"
  fi
  mv "$stage/$archive" "$out/"
  archives+=("$archive")
  echo "$out/$archive"
done

cd "$out"
if command -v sha256sum >/dev/null; then
  sha256sum "${archives[@]}"
else
  shasum -a 256 "${archives[@]}"
fi >"trackline_${version}_checksums.txt"
