name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            command: .ci/run --all
          - os: ubuntu-24.04-arm
            command: bin/test
          - os: macos-latest
            command: bin/test
          # The scripts assume POSIX paths, so Windows goes through the Clojure CLI.
          - os: windows-latest
            command: clojure -M:test
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 25
      - if: matrix.command == '.ci/run --all'
        uses: mamba-org/setup-micromamba@v2
      # The tests of mounts make user namespaces.
      - if: runner.os == 'Linux'
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - if: runner.os == 'Windows'
        uses: DeLaGuardo/setup-clojure@13.4
        with:
          cli: latest
      - uses: actions/cache@v4
        with:
          path: |
            ~/.m2/repository
            ~/.cache/clj-zig/zig
            ~/.cache/zig
            ~/Library/Caches/clj-zig/zig
            ~/AppData/Local/clj-zig/zig
            ~/AppData/Local/zig
          key: ${{ matrix.os }}-${{ hashFiles('deps.edn', 'src/java/cljzig/building/toolchain/Releases.java') }}
      - run: ${{ matrix.command }}
