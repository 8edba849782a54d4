#!/usr/bin/env bash
# jobs/clean_root.sh RELEASE [GIT_URL]: checks the project on a clean Debian 12 or 13, as root.
# A clone must pass the README's two commands in one root, and its Debian package alone must run a
# program for an ordinary user in another. The default URL is this checkout's last commit.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

refuse() {
  echo "clean_root.sh: $1" >&2
  exit 2
}

case ${1-} in
  12) suite=bookworm ;;
  13) suite=trixie ;;
  *) refuse "name the release of Debian, 12 or 13" ;;
esac
url=${2:-file://$root}
((EUID == 0)) || refuse "making a root and mounting in it need root; use sudo"

# The main archive among this system's own sources.
package_source() {
  # shellcheck disable=SC2016  # The field is apt's.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# make_root FOLDER: the packages that every Debian has, and this system's way of reaching more.
make_root() {
  [[ -n $(package_source) ]] || apt-get update -qq
  [[ -n $(package_source) ]] || refuse "apt has no source of Debian's main archive"
  apt-config dump Acquire::http Acquire::https Acquire::Check-Date Acquire::Check-Valid-Until \
    >"$work/apt.conf"
  unshare --mount mmdebstrap --variant=minbase --include=ca-certificates \
    --aptopt="$work/apt.conf" "$suite" "$1" "deb $(package_source) $suite main"
  cp /etc/hosts "$1/etc/hosts"
  # Installing a package must start no daemon.
  printf '#!/bin/sh\nexit 101\n' >"$1/usr/sbin/policy-rc.d"
  chmod +x "$1/usr/sbin/policy-rc.d"
}

# inside FOLDER LINE: runs a line of the shell in a root. Its mounts and processes end with it.
# In a chroot the tests could make no namespaces of their own, so the root is pivoted to.
inside() {
  printf '\n$ %s\n' "$2"
  # shellcheck disable=SC2016  # The inner shell expands these.
  unshare --mount --pid --fork --kill-child bash -ec '
    mount --bind "$1" "$1"
    cd "$1"
    mount -t proc proc proc
    mount --rbind /sys sys
    mount --rbind /dev dev
    mkdir -p outside
    pivot_root . outside
    cd /
    /bin/umount --lazy /outside
    exec /usr/bin/env -i HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
      PATH=/usr/sbin:/usr/bin:/sbin:/bin bash -c "set -e; $2; exit"' inside "$1" "$2"
}

check_source() {
  git clone --quiet "$url" "$1/mupi"
  inside "$1" 'cd /mupi; jobs/demo.sh'
  inside "$1" 'cd /mupi; tests/run.sh'
  inside "$1" 'cd /mupi; jobs/package.sh'
}

# check_package FOLDER CLONE: the root gets the package and the source of one program.
check_package() {
  local ranks=100000
  cp "$2"/build/mupi_*.deb "$2/tests/install/projects/sum.c" "$1/tmp"
  chmod a+r "$1"/tmp/mupi_*.deb "$1/tmp/sum.c"
  inside "$1" 'apt-get update -qq; apt-get install -y -qq --no-install-recommends /tmp/mupi_*.deb'
  inside "$1" 'useradd --create-home user'
  inside "$1" "runuser --login user -c 'mupicc /tmp/sum.c -o sum && mupirun -np $ranks ./sum >out'"
  grep -x "sum $((ranks * (ranks + 1) / 2)) under mupi" "$1/home/user/out" ||
    { echo "clean_root.sh: the program's result is wrong" >&2 && return 1; }
}

install_packages roots
work=$(mktemp -d "${TMPDIR:-/var/tmp}/mupi-debian-$1.XXXXXX")
trap 'echo "clean_root.sh: failed; the roots are kept in $work" >&2' EXIT

make_root "$work/source"
cp -a "$work/source" "$work/package"
check_source "$work/source"
check_package "$work/package" "$work/source/mupi"

trap - EXIT
rm -rf --one-file-system "$work"
echo "Debian $1 passed after $SECONDS s"
