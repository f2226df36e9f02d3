#!/usr/bin/env bash
# Builds release archives and their checksums in dist/VERSION.
#
#   scripts/release.sh v1.2.0                  all six targets
#   scripts/release.sh v1.2.0 windows/arm64    only those named
set -euo pipefail
cd "$(dirname "$0")/.."

die() {
  echo "release.sh: $*" >&2
  exit 2
}

version=${1:-}
[[ $version =~ ^v?[0-9][0-9A-Za-z.+-]*$ ]] || die "usage: scripts/release.sh VERSION [OS/ARCH...], with a version such as v1.2.0"
shift
(($#)) || set -- {linux,darwin,windows}/{amd64,arm64}

if [[ $* == *windows/* ]] && ! command -v zip >/dev/null; then
  die "the Windows archives need zip"
fi
checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/archives"

for target; do
  [[ $target =~ ^([a-z0-9]+)/([a-z0-9]+)$ ]] || die "$target is not of the form OS/ARCH"
  system=${BASH_REMATCH[1]} architecture=${BASH_REMATCH[2]}
  name=tracecheck_${version#v}_${system}_$architecture
  echo "building $name" >&2
  mkdir "$work/$name"
  CGO_ENABLED=0 GOOS=$system GOARCH=$architecture \
    go build -trimpath -ldflags "-s -w -X main.stampedVersion=$version" -o "$work/$name/" ./cmd/tracecheck
  cp -R LICENSE README.md docs "$work/$name/"
  if [[ $system == windows ]]; then
    (cd "$work" && zip -qrX "archives/$name.zip" "$name")
  else
    tar -C "$work" -czf "$work/archives/$name.tar.gz" "$name"
  fi
done
(cd "$work/archives" && "${checksum[@]}" tracecheck_* >SHA256SUMS)

# Only now, so that a failed build leaves an earlier release alone.
mkdir -p dist
rm -rf "dist/$version"
mv "$work/archives" "dist/$version"
ls -1 "dist/$version"/*
