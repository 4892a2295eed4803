# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For the compatibility tests: the releases, and how to run a release's programs.
. tests/tap.sh
. tests/daemon.sh

compat=$PWD/tests/compat
builds=$(dirname "$(command -v marasd)")/releases

releases() {
	awk '/^[^#]/ { print $1 }' "$compat/releases"
}

# copy_scenarios DIRECTORY: every release is given the scenarios stored for the first.
copy_scenarios() {
	cp "$compat"/0.1.0/{gauss-markov,island,pair,village,waypoint,wired}.ini \
		"$compat"/0.1.0/{static.daemon,town.json} "$1"
}

# is_built VERSION WHAT: otherwise WHAT is skipped, or fails if nobody tried to build it.
is_built() {
	if [[ -f $builds/$1/skipped ]]; then
		skip "$1: $2" "$(<"$builds/$1/skipped")"
		return 1
	fi
	[[ -f $builds/$1/maras.ko ]] ||
		tap_result 1 "$1: $2" "release $1 is not built; run \"make releases\""
}

# as VERSION|current COMMAND...: with that version's programs first in PATH.
as() {
	if [[ $1 == current ]]; then
		"${@:2}"
	else
		PATH=$builds/$1/bin:$PATH "${@:2}"
	fi
}

# load_module VERSION|current: in place of the one that is loaded.
load_module() {
	[[ ! -d /sys/module/maras ]] || rmmod maras || return
	if [[ $1 == current ]]; then
		modprobe maras
	else
		insmod "$builds/$1/maras.ko"
	fi
}

# runs NODE VERSION|current: the node's daemon is that version's file.
runs() {
	[[ /proc/${daemons[$1]}/exe -ef $(as "$2" command -v marasd) ]]
}

# answer NODE COMMAND JQ-ARGUMENT...: jq's verdict on what the node's marasctl prints.
answer() {
	local json

	json=$(on "$1" marasctl "$2" --json) || return
	jq -er "${@:3}" <<<"$json" || { echo "$json" >&2 && false; }
}

# gets_reply NODE PING-ARGUMENT...: to a single packet, which may have to wait for a route.
gets_reply() {
	on "$1" ping -q -c 1 -W 5 "${@:2}"
}

# "make LUA=no" leaves marp out, from the releases too.
has_marp() {
	[[ ${LUA-} != no ]]
}

# listed KINDS: the lines of the list of names whose kind matches.
listed() {
	if has_marp; then
		grep -E "^($1) " "$compat/names"
	else
		grep -E "^($1) " "$compat/names" |
			grep -vE '^[a-z]+ (marp|agent|agents|agents-reply|load-agent)( |$)'
	fi
}

# lacking WANTED GIVEN: the lines of one file that the other lacks. It fails if either is
# empty. A JSON field that was only ever seen as null may have any type.
lacking() {
	[[ -s $1 && -s $2 ]] || { echo "there is nothing to compare" && return 1; }
	awk 'NR == FNR { given[$0]; if ($1 == "json") { $NF = "null"; given[$0] } next }
		!($0 in given)' "$2" "$1"
}
