#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# guests: latest
# not on debug: that kernel has no WireGuard
# The commands of Documentation/users/security.md, over two radio hops with keys.
. tests/tap.sh

# commands NUMBER: that block of the section, with the lab's addresses.
commands() {
	code_blocks sh Documentation/users/security.md "$1" WireGuard | sed 's/192\.0\.2\./198.18.0./g'
}

# type_on NODE: runs its input there, in a directory of that node's.
type_on() {
	mkdir -p "$TEST_TMP/$1"
	(cd "$TEST_TMP/$1" && ip netns exec "node$1" sh -e)
}

# pings ADDRESS: prints the replies, and whether the relay could read them.
pings() {
	ip netns exec node1 tcpdump -Z root -i wlan0 --immediate-mode -U \
		-w "$TEST_TMP/relayed" 2>"$TEST_TMP/said" &
	until grep -qs listening "$TEST_TMP/said" || ! kill -0 $!; do
		sleep 0.2
	done
	ip netns exec node0 ping -q -c 5 -i 0.2 -w 30 -M "do" -s 1392 -p 536563726574 "$1" |
		grep -Po '\d+(?= received)'
	kill $!
	wait $!
	rm "$TEST_TMP/said"
	grep -q SecretSecret "$TEST_TMP/relayed" && echo readable || echo hidden
}

if [[ ${1-} == inside ]]; then
	commands 1 | type_on 0
	commands 1 | type_on 2
	cp "$TEST_TMP/0/wg.pub" "$TEST_TMP/2/peer.pub"
	cp "$TEST_TMP/2/wg.pub" "$TEST_TMP/0/peer.pub"
	commands 2 | type_on 0
	commands 2 | sed -E 's/\.1(\/|$)/.X\1/; s/\.3\b/.1/g; s/\.X/.3/' | type_on 2
	pings 198.51.100.3
	pings 198.18.0.3
	exit
fi

modprobe -a maras wireguard
marasctl genkey >"$TEST_TMP/mesh.key"
read -r tunnel tunnel_text plain plain_text < <(maras-lab shell --place host still \
	--set nodes.layout=chain --set nodes.count=3 --set radio.range=300 \
	--set scenario.settle=2 --protocol maras --option "--key-file $TEST_TMP/mesh.key" \
	-- bash "$0" inside | xargs)
check "packets as large as the tunnel's MTU cross it" test "$tunnel" -ge 5
check_equal "the relay cannot read them" hidden "$tunnel_text"
check "packets outside the tunnel arrive" test "$plain" -ge 5
check_equal "the relay can read packets outside the tunnel" readable "$plain_text"
finish
