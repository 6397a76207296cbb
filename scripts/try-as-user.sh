#!/usr/bin/env bash
# Follows the README and its start page as a new user would: installs the jars, starts the server, and builds a project
# from their snippets and a joint transaction, on each given JDK, on the class path and on the module path.
# It also builds the project of the Spring Data guide.
#
#   scripts/try-as-user.sh [--git URL] [JDK_HOME...]
#
# It installs from this checkout, or with --git from a clone. Without a JDK it uses the default one.
source "$(dirname "$0")/scratch.sh"

checkout=$root
if [[ ${1:-} == --git ]]; then
  checkout=$scratch/clone
  git clone -q -- "${2:?--git needs a URL}" "$checkout"
  shift 2
fi
pages=("$checkout/docs/start.md" "$checkout/README.md")
if [[ $# == 0 ]]; then
  set -- "$(java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java.home = //p')"
fi

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

from_manual() {
  cat "${pages[@]}" | grep -o "$1" | sed -n 1p || fail "the manual has no '$1'"
}

# Prints the content of each code fence that opens with this line, or follows it.
fences() {
  awk -v start="$1" '$0 == start { on = 1; next } on && /^```$/ { on = 0 } on && !/^```/' "${pages[@]}"
}

start_server() {
  local command
  read -ra command <<<"$(from_manual '^java -jar .* serve$')"
  (cd "$checkout" && exec "${command[@]}" --port 0 --db "$project/store.db") >"$project/server.log" 2>&1 &
  server=$!
  trap 'kill "$server" 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT
  until url=$(sed -n 's/^Listening on //p' "$project/server.log") && [[ -n $url ]]; do
    kill -0 "$server" || fail "the server did not start: $(cat "$project/server.log")"
    sleep 0.2
  done
}

jdbc_dependencies() {
  local h2
  h2=$(sed -n 's|.*<h2.version>\(.*\)</h2.version>|\1|p' "$checkout/pom.xml")
  printf '<dependency><groupId>%s</groupId><artifactId>%s</artifactId>%s</dependency>' \
    dev.stagebatch sdk-jdbc '' com.h2database h2 "<version>$h2</version>"
}

write_project() {
  mkdir -p "$project"/src/{main,test}/java/com/example
  { echo 'package com.example;'; fences '<!-- snippet: first-example -->'; } \
    >"$project/src/main/java/com/example/FirstExample.java"
  { echo 'package com.example;'; fences '<!-- snippet: first-test -->'; } \
    >"$project/src/test/java/com/example/FirstExampleTest.java"
  cp "$checkout/scripts/JointExample.java" "$project/src/main/java/com/example"
  {
    echo '<project><modelVersion>4.0.0</modelVersion>'
    echo '<groupId>com.example</groupId><artifactId>app</artifactId><version>1</version>'
    fences '```xml' | sed "s|^</dependencies>|$(jdbc_dependencies)&|"
    echo '</project>'
  } >"$project/pom.xml"
  if [[ $path == module ]]; then
    echo "module com.example { $(from_manual 'requires [a-z.]*;') $(from_manual 'opens [a-z. ]*;')" \
      "requires dev.stagebatch.jdbc; requires com.h2database; requires java.naming; }" \
      >"$project/src/main/java/module-info.java"
  fi
}

test_and_run() {
  local libraries launch
  mvn -B -q -f "$project" test org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath \
    -DincludeScope=runtime -Dmdep.outputFile=libraries >"$project/maven.log" 2>&1 || fail "$(cat "$project/maven.log")"
  grep -q 'Tests run: 1, Failures: 0, Errors: 0, Skipped: 0' "$project"/target/surefire-reports/*.txt ||
    fail "the test did not run"
  grep -q 'name="stagebatch.strict" value="true"' "$project"/target/surefire-reports/*.xml ||
    fail "the test did not run in strict mode"
  libraries=$project/target/classes:$(cat "$project/libraries")
  if [[ $path == module ]]; then
    launch=(java -p "$libraries" -m com.example/com.example)
    check_internals_are_hidden "$libraries"
  else
    launch=(java -cp "$libraries" com.example)
  fi
  check_prints FirstExample "$(from_manual 'Order\[id=[^`]*')"
  check_prints JointExample 'store 1, database 1, recovered 0'
}

# check_prints CLASS TEXT
check_prints() {
  local output
  output=$("${launch[@]}.$1" "$url" 2>&1) || fail "$output"
  [[ $output == *"$2" ]] || fail "$1 printed $output"
}

check_internals_are_hidden() {
  local output
  echo 'class Peek { dev.stagebatch.internal.protocol.Store store; }' >"$project/Peek.java"
  output=$(javac -XDrawDiagnostics -p "$1" --add-modules dev.stagebatch.http "$project/Peek.java" 2>&1) || true
  [[ $output == *not.exported* ]] || fail "an internal package is not hidden: $output"
}

# The guide shows whole files, each named after its first type.
try_spring_data_guide() {
  local pages=("$checkout/docs/spring-data.md") snippet source name directory
  project=$(mktemp -d "$scratch/guide.XXXXXX")
  for snippet in entity repository application controller test; do
    source=$(fences "<!-- snippet: guide-$snippet -->")
    name=$(sed -En 's/^(public )?(class|interface|record) (\w+).*/\3/p' <<<"$source")
    directory=$project/src/$([[ $snippet == test ]] && echo test || echo main)/java/com/example/users
    mkdir -p "$directory"
    printf 'package com.example.users;\n%s\n' "$source" >"$directory/$name.java"
  done
  {
    echo '<project><modelVersion>4.0.0</modelVersion>'
    echo '<groupId>com.example</groupId><artifactId>users</artifactId><version>1</version>'
    fences '```xml'
    echo '</project>'
  } >"$project/pom.xml"
  mvn -B -q -f "$project" test -Dstagebatch.strict=true >"$project/maven.log" 2>&1 || fail "$(cat "$project/maven.log")"
  grep -q 'Tests run: 1, Failures: 0, Errors: 0, Skipped: 0' "$project"/target/surefire-reports/*.txt ||
    fail "the guide's test did not run"
  echo "ok: $(javac -version), the Spring Data guide"
}

install=$(from_manual '^mvn .*install.*')
(cd "$checkout" && $install)
echo "Installed:" $(ls "$scratch/repository/dev/stagebatch")

for jdk; do
  [[ -x $jdk/bin/javac ]] || fail "$jdk is not a JDK"
  export JAVA_HOME=$jdk PATH=$jdk/bin:$PATH
  for path in class module; do
    project=$(mktemp -d "$scratch/project.XXXXXX")
    write_project
    start_server
    test_and_run
    kill "$server"
    wait "$server" || true
    echo "ok: $(javac -version), $path path"
  done
  try_spring_data_guide
done
