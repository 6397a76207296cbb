#!/usr/bin/env bash
# Has a release's own jar write the files that tests/compatibility holds later code to, and lists the release.
# It needs pg_dump, and an empty database named by PGHOST, PGPORT, PGDATABASE, PGUSER and PGPASSWORD.
# On Debian, pg_virtualenv makes one:
#
#   pg_virtualenv scripts/record-release.sh COMMIT
source "$(dirname "$0")/scratch.sh"

jars=$("$root/scripts/build-release.sh" "$@")
commit=$(basename "$jars")
target=$root/tests/compatibility/releases/${commit:0:7}
if [[ -e $target ]]; then
  echo "A release is recorded once, and $target exists. Give the commit of a new release." >&2
  exit 2
fi
database="jdbc:postgresql://${PGHOST:?}:${PGPORT:?}/${PGDATABASE:?}?user=${PGUSER:?}&password=${PGPASSWORD:-}"

mkdir "$scratch/classes" "$scratch/files"
javac -encoding UTF-8 -proc:none -cp "$jars/stagebatch.jar" -d "$scratch/classes" \
  "$root"/tests/compatibility/src/test/java/dev/stagebatch/compatibility/recorder/*.java
java -cp "$jars/stagebatch.jar:$scratch/classes:$root/tests/compatibility/src/test/resources" \
  dev.stagebatch.compatibility.recorder.Recorder "$scratch/files" "$scratch" "$database"

mv "$scratch/files" "$target"
echo "$commit" >>"$releases"
echo "Recorded in $target"
