#!/usr/bin/env bash
# Builds a released commit, unless that is done already, and prints the directory that holds its jars.
source "$(dirname "$0")/scratch.sh"

if [[ $# != 1 ]]; then
  echo "Usage: $0 COMMIT" >&2
  exit 2
fi
if ! commit=$(git -C "$root" rev-parse --quiet --verify "$1^{commit}"); then
  echo "The release is built from its commit, but this checkout does not have $1." \
    "Use a clone with the whole history; in a shallow one, run: git fetch --unshallow" >&2
  exit 2
fi

jars=$root/target/releases/$commit
if [[ ! -d $jars ]]; then
  package_commit "$commit" "$scratch/source" -Dmaven.source.skip >&2
  # Renamed when whole, so that a build that is cut short leaves nothing to be taken for one.
  mkdir -p "$jars.partial"
  cp "$scratch"/source/*/target/*.jar "$scratch/source/api.txt" "$jars.partial"
  mv "$jars.partial" "$jars"
fi
echo "$jars"
