# shellcheck shell=bash
# Sourced by the scripts that must work on a fresh Debian. It defines $root and two functions.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

packages_in_section() {
  awk -v wanted="[$1]" '/^\[/ { inside = ($1 == wanted); next } inside && /^[a-z]/ { print $1 }' \
    "$root/jobs/packages.txt"
}

# install_packages SECTION...: installs what is missing of those sections of packages.txt.
install_packages() {
  local section package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian; assuming that the equivalents of jobs/packages.txt are installed." >&2
    return
  fi
  for section in "$@"; do
    for package in $(packages_in_section "$section"); do
      if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
        missing+=("$package")
      fi
    done
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "sudo is missing. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  # One unreachable source among several need not stop the installation.
  "${as_root[@]}" apt-get update -qq || echo "apt-get update failed; trying the old lists." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}"
}

# build_project [CMAKE_OPTION...]: configures and builds in build/. Earlier options stay in force.
build_project() {
  local generator=()
  [[ -e $root/build/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S "$root" -B "$root/build" "${generator[@]}" --log-level=WARNING "$@"
  cmake --build "$root/build" --parallel "$(nproc)"
}
