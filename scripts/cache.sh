# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Keeps what the scripts fetch or build in a cache that many processes can share.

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

# What one distribution made may not run on another, though they share a home.
# shellcheck disable=SC2034
read -r distribution codename < <(
	# shellcheck source=/dev/null
	. /etc/os-release 2>/dev/null || :
	echo "${ID:-linux}-${VERSION_ID-} ${VERSION_CODENAME-}"
)

# provide ENTRY COMMAND...: prints the entry's path. If the cache lacks the
# entry, the command first fills the current directory with it.
provide() {
	[[ -d $cache/$1 ]] || lock "$1"
	if [[ ! -d $cache/$1 ]]; then
		# An entry appears under its name only when it is whole.
		partial=$cache/$1.partial
		trap 'rm -rf "$partial"' EXIT
		rm -rf "$partial"
		mkdir "$partial"
		cd "$partial" || exit
		"${@:2}" >&2
		mv "$partial" "$cache/$1"
	fi
	echo "$cache/$1"
}
