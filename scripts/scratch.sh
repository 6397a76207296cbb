# Sourced by the other scripts. Gives them $root, the file of $releases, a $scratch directory that is removed at
# the end, and a Maven repository that shares your downloads but has no dev.stagebatch, so nothing of ours goes in or out.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
releases=$root/tests/compatibility/releases/commits.txt
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir -p "$scratch/repository/dev"
for entry in "$HOME"/.m2/repository/* "$HOME"/.m2/repository/dev/*; do
  name=${entry#"$HOME/.m2/repository/"}
  if [[ -e $entry && $name != dev && $name != dev/stagebatch ]]; then
    ln -s "$entry" "$scratch/repository/$name"
  fi
done
export MAVEN_OPTS="${MAVEN_OPTS:-} -Dmaven.repo.local=$scratch/repository"

# package_commit COMMIT DIRECTORY [MAVEN_ARGUMENT...]
package_commit() {
  local commit directory=$2 modules=sdk-spring,sdk-testkit,store-server
  commit=$(git -C "$root" rev-parse --verify "$1^{commit}")
  shift 2
  mkdir -p "$directory"
  git -C "$root" archive "$commit" | tar -x -C "$directory"
  # 0.1.0 has no sdk-jdbc. The published modules that are not named here are built as dependencies.
  if [[ -d $directory/sdk-jdbc ]]; then
    modules+=,sdk-jdbc
  fi
  if [[ -d $directory/sdk-spring-data ]]; then
    modules+=,sdk-spring-data
  fi
  (cd "$directory" && mvn -B -q package -Dquick -Dmaven.test.skip -pl "$modules" -am "$@")
}
