# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For guest tests on the lab's radios, where node N has the address 198.18.0.N+1.

# enter_lab LINE...: starts the script again inside that scenario, with no daemons.
enter_lab() {
	[[ ! ${MARAS_LAB_SOCKET-} ]] || return 0
	printf '%s\n' '[scenario]' version=1 "$@" >/tmp/test.ini
	exec maras-lab shell --place host --protocol none /tmp/test.ini -- bash "$0"
}

# on NODE COMMAND...
on() {
	ip netns exec "node$1" "${@:2}"
}
