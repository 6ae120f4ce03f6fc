# shellcheck shell=bash
# Sourced by every script, which then runs at the top of the source tree.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
export SRHEAD_BUILD=${SRHEAD_BUILD:-build}
export PYTHONDONTWRITEBYTECODE=1 # root would own the files

heading() { printf '\n== %s\n' "$*"; }

fail() {
  echo "$0: $*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    command -v sudo >/dev/null || fail "this needs root, or sudo: $*"
    sudo --preserve-env=SRHEAD_BUILD,PYTHONDONTWRITEBYTECODE "$@"
  fi
}

# Usage: configure [MESON OPTION...]. Meson uses ccache if it is installed.
configure() {
  if [[ ! -f $SRHEAD_BUILD/build.ninja ]]; then
    meson setup "$SRHEAD_BUILD" "$@"
  elif (($#)); then
    meson configure "$SRHEAD_BUILD" "$@"
  fi
}

# Usage: compile [TARGET...]. One job for each CPU, since a unity file can take over a gigabyte.
compile() { meson compile -C "$SRHEAD_BUILD" --jobs "$(nproc)" "$@"; }

# Usage: system_tests REPORT [PYTEST OPTION...]. Debian's Python is the one that has its packages.
system_tests() {
  as_root /usr/bin/python3 -m pytest tests/system --quiet --junitxml "$1" "${@:2}"
}
