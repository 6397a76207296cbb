#!/usr/bin/env bash
# Builds HEAD twice, in different directories, time zones and locales, and compares every published jar.
source "$(dirname "$0")/scratch.sh"

TZ=UTC LC_ALL=C package_commit HEAD "$scratch/first" -Dmaven.javadoc.skip=false
TZ=Pacific/Auckland JAVA_TOOL_OPTIONS="-Duser.language=de -Duser.country=DE" \
  package_commit HEAD "$scratch/second/elsewhere" -Dmaven.javadoc.skip=false

cd "$scratch/first"
differences=0
for jar in */target/*.jar; do
  if cmp -s "$jar" "../second/elsewhere/$jar"; then
    echo "same     $jar"
  else
    echo "DIFFERS  $jar"
    differences=1
  fi
done
exit $differences
