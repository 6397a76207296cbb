#!/usr/bin/env bash
# Prints how the API at HEAD differs from that at a commit, and fails if a source or a binary would break.
source "$(dirname "$0")/scratch.sh"

if [[ $# != 1 ]]; then
  echo "Usage: $0 COMMIT" >&2
  exit 2
fi

jars() {
  find "$1" -path '*/target/*' \( -name 'sdk-*.jar' -o -name 'store-*.jar' \) ! -name '*-sources.jar' | paste -s -d ';' -
}

package_commit "$1" "$scratch/old"
package_commit HEAD "$scratch/new"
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

java -cp "$(cat "$scratch/tool")" japicmp.JApiCmp --old "$(jars "$scratch/old")" --new "$(jars "$scratch/new")" \
  --include 'dev.stagebatch;dev.stagebatch.http;dev.stagebatch.server;dev.stagebatch.spring;dev.stagebatch.testkit' \
  --include-exclusively --only-modified --ignore-missing-classes \
  --error-on-binary-incompatibility --error-on-source-incompatibility
