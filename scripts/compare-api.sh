#!/usr/bin/env bash
# Fails if the jars that "mvn verify" has built would break a source or a binary written against a release.
source "$(dirname "$0")/scratch.sh"

if [[ $# != 0 ]]; then
  echo "Usage: $0    (it compares with each commit in $releases)" >&2
  exit 2
fi

version=$(sed -n 's|^  <version>\(.*\)</version>|\1|p' "$root/pom.xml")
modules=(sdk-core sdk-http sdk-jdbc sdk-spring sdk-testkit store-server)
packages='dev.stagebatch;dev.stagebatch.http;dev.stagebatch.jdbc;dev.stagebatch.server;dev.stagebatch.spring;dev.stagebatch.testkit'

built=()
for module in "${modules[@]}"; do
  jar=$root/$module/target/$module-$version.jar
  built+=("$jar")
  if [[ ! -f $jar ]]; then
    echo "This compares the jars of the work tree, but $module has none of version $version. Run mvn verify first." >&2
    exit 2
  fi
done

cat >"$scratch/pom.xml" <<'POM'
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>scratch</groupId><artifactId>tool</artifactId><version>1</version>
  <dependencies>
    <dependency><groupId>com.github.siom79.japicmp</groupId><artifactId>japicmp</artifactId><version>0.27.0</version></dependency>
  </dependencies>
</project>
POM
mvn -B -q -f "$scratch" org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath -Dmdep.outputFile=tool

# Prints each record of an api.txt with its components, and each enum with its constants.
closed_types() {
  awk '/^[^ ]/ { if (line) print line; line = ""; type = "" }
       /^record / { line = $0; sub(/\).*/, ")", line) }
       /^enum / { line = $1 " " $2; type = $2; sub(/.*\./, "", type) }
       type && $1 == type && !/\(/ { line = line " " $2 }
       END { if (line) print line }' "$1"
}

# japicmp takes an added constant or component for harmless, but users switch over them.
compare_closed_types() {
  local changed
  changed=$(comm -23 <(closed_types "$1/api.txt" | sort) <(closed_types "$root/api.txt" | sort))
  if [[ -n $changed ]]; then
    printf '%s\n' "A released enum keeps its constants, and a released record its components." \
      "Add a new type instead, and restore these in the source and in api.txt:" "$changed" >&2
    return 1
  fi
}

compare_jars() {
  local module released=()
  for module in "${modules[@]}"; do
    # A module may be newer than the release.
    mapfile -t -O "${#released[@]}" released < <(compgen -G "$1/$module-[0-9]*.jar")
  done
  (IFS=';' && java -XX:TieredStopAtLevel=1 -cp "$(cat "$scratch/tool")" japicmp.JApiCmp \
    --old "${released[*]}" --new "${built[*]}" \
    --include "$packages" --include-exclusively --ignore-missing-classes --only-modified \
    --error-on-binary-incompatibility --error-on-source-incompatibility)
}

for commit in $(cat "$releases"); do
  jars=$("$root/scripts/build-release.sh" "$commit")
  compare_jars "$jars"
  compare_closed_types "$jars"
  echo "The API is compatible with the release ${commit:0:7}."
done
