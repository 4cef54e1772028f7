# shellcheck shell=bash
# Sourced by every script beside it. Finds a JDK, and defines `classpath` and `compile_java`.
# Everything here talks on stderr, and leaves the working directory alone.

set -euo pipefail

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
readonly root
readonly oldest_jdk=22

say() { printf 'clj-zig: %s\n' "$*" >&2; }

die() {
  say "$@"
  exit 1
}

have() { command -v "$1" >/dev/null; }

# Reads the JDK's release file, because asking `java` would cost a JVM start.
is_recent_jdk() {
  local pattern='JAVA_VERSION="([0-9]+)'
  [[ -x $1/bin/javac && -r $1/release && $(<"$1/release") =~ $pattern ]] &&
    ((BASH_REMATCH[1] >= oldest_jdk))
}

jdk_on_path() {
  local javac
  javac=$(command -v javac) && javac=$(readlink -f "$javac") && printf '%s' "${javac%/bin/javac}"
}

find_jdk() {
  local home
  for home in "${JAVA_HOME:-}" "$(jdk_on_path)" \
    /usr/lib/jvm/* /usr/java/* /opt/java/* \
    {,"${HOME:-}"}/Library/Java/JavaVirtualMachines/*/Contents/Home \
    {/opt/homebrew,/usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home \
    "${HOME:-}"/{.sdkman/candidates/java,.jdks,.asdf/installs/java,.local/share/mise/installs/java}/*; do
    if [[ -n $home ]] && is_recent_jdk "$home"; then
      printf '%s' "$home"
      return
    fi
  done
  die "Found no JDK $oldest_jdk or later in JAVA_HOME, on PATH or in the usual folders." \
    "Install one (https://adoptium.net, or 'brew install openjdk') and set JAVA_HOME to it."
}

# remember NAME COMMAND...: prints what COMMAND printed, running it again only when deps.edn has
# changed, the checkout has moved, or a jar that it named is gone.
remember() {
  local key file output
  key=$({ printf '%s' "$root" && cat "$root/deps.edn"; } | cksum)
  file=$root/target/classpaths/$1-${key%% *}
  shift
  if [[ ! -s $file ]] || ! jars_exist "$(<"$file")"; then
    output=$("$@") || exit
    mkdir -p "${file%/*}"
    printf '%s\n' "$output" >"$file.$$"
    mv -f "$file.$$" "$file"
  fi
  printf '%s\n' "$(<"$file")"
}

jars_exist() {
  local entry entries
  IFS=: read -ra entries <<<"$1"
  for entry in "${entries[@]}"; do
    [[ $entry != *.jar || -f $entry ]] || return 1
  done
}

# pom_dependency GROUP ARTIFACT: prints a Maven dependency at the version that deps.edn gives.
pom_dependency() {
  printf '<dependency><groupId>%s</groupId><artifactId>%s</artifactId>' "$1" "$2"
  printf '<version>%s</version></dependency>' \
    "$(sed -n "s|.*$1/$2 {:mvn/version \"\([^\"]*\)\".*|\1|p" "$root/deps.edn")"
}

# Maven fetches only tools.deps, which then reads deps.edn as the Clojure CLI would.
fetch_tools_deps() (
  say "Fetching tools.deps with Maven, to read deps.edn."
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cat >"$scratch/pom.xml" <<POM
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>local</groupId><artifactId>bootstrap</artifactId><version>0</version>
  <dependencies>
    $(pom_dependency org.clojure clojure)
    $(pom_dependency org.clojure tools.deps)
    $(pom_dependency org.slf4j slf4j-nop)
  </dependencies>
</project>
POM
  mvn --batch-mode --quiet --file "$scratch/pom.xml" -Dmdep.outputFile="$scratch/classpath" \
    org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath >"$scratch/log" 2>&1 ||
    die "Maven could not fetch tools.deps: $(<"$scratch/log")"
  cat "$scratch/classpath"
)

tools_deps_classpath() {
  if have mvn; then
    remember tools-deps fetch_tools_deps
  elif have clojure; then
    (cd "$root" && remember tools-deps clojure -Srepro -Spath -T:build)
  else
    die "Fetching dependencies needs Maven (mvn) or the Clojure CLI (clojure). Install either."
  fi
}

resolve_classpath() {
  local tools
  tools=$(tools_deps_classpath) || exit
  say "Resolving the $1 dependencies in deps.edn, and fetching any that are missing."
  (cd "$root" && short_lived_java -cp "$tools:dev" clojure.main -m tooling.classpath "$1")
}

# classpath runtime|ALIAS: prints the absolute classpath of deps.edn, plain or with that alias.
classpath() { remember "$1" resolve_classpath "$1"; }

short_lived_java() { java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC "$@"; }

# Brings target/classes up to date. The test is the one in tooling.javac, made here without a JVM.
compile_java() {
  local stamp=$root/target/classes.stamp runtime
  if [[ -d $root/target/classes && -f $stamp ]] &&
    [[ -z $(cd "$root" && find src/java src/entry-points deps.edn dev/tooling/javac.clj -newer "$stamp") ]]; then
    return
  fi
  runtime=$(classpath runtime) || exit
  (cd "$root" && short_lived_java -cp "$runtime:dev" clojure.main -m tooling.javac >&2)
}

JAVA_HOME=$(find_jdk)
export JAVA_HOME PATH=$JAVA_HOME/bin:$PATH

# pip reaches every release of Zig through registry mirrors and proxies.
if [[ -z ${CLJ_ZIG_INSTALL:-}${CLJ_ZIG_MIRROR:-} && $OSTYPE == linux* ]] && { have pip3 || have pip; }; then
  export CLJ_ZIG_INSTALL=pip
fi
