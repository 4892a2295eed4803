# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The cache of guest kernels and modules, for guest-kernel and guest-module.

cache=${XDG_CACHE_HOME:-${HOME:?set HOME or XDG_CACHE_HOME}/.cache}/maras
# shellcheck disable=SC2034
scripts=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
PATH=$PATH:/usr/sbin:/sbin
# A make that calls us must not pass its variables on to the kernel's.
unset MAKEFLAGS MFLAGS MAKELEVEL CFLAGS CPPFLAGS LDFLAGS CC

say() {
	echo "maras: $*" >&2
}

die() {
	say "$@"
	exit 1
}

# Holds the lock on entry $1 until this script exits.
lock() {
	mkdir -p "$cache" || die "cannot make $cache; set XDG_CACHE_HOME"
	exec 9>"$cache/$1.lock"
	flock -w 1 9 && return
	say "waiting for another process that is preparing $cache/$1"
	flock 9
}

digest() {
	sha256sum | cut -c 1-12
}
