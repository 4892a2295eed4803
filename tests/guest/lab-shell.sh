#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# guests: stock uml
# The lab's radios, by hand: which nodes are in range, faults on request, and clean-up.
#
#   node0 --- node1 --- node2
. tests/tap.sh

reaches() {
	ip netns exec "node$1" ping -c 1 -W 1 "198.18.0.$(($2 + 1))"
}

# Runs inside the network, and prints one word for each thing that it tries.
if [[ ${1-} == inside ]]; then
	try() { reaches "$@" >/dev/null && echo -n 'yes ' || echo -n 'no '; }
	try 0 1
	try 0 2
	maras-lab fail node1
	try 0 1
	maras-lab restore node1
	maras-lab fail node1 node2
	try 0 1
	try 1 2
	maras-lab restore node2 node1
	ip -n node1 neighbour flush all
	try 1 2
	maras-lab fail node3 2>&1
	exit 7
fi

# Prints how many of its frames node 0 was told had failed, for each pair of pings.
if [[ ${1-} == failures ]]; then
	failed() { ip netns exec node0 iw dev wlan0 station dump | awk '/tx failed/ { print $3 }'; }
	count() {
		local before

		before=$(failed)
		ip netns exec node0 ping -c 2 -W 1 "$@" 198.18.0.2 >/dev/null
		echo $(($(failed) - before))
	}
	ip -n node0 neighbour add 198.18.0.2 lladdr 02:00:00:00:00:02 dev wlan0
	ip -n node0 link set wlan0 mtu 2304
	count
	count -s 2276
	ip -n node1 link set wlan0 down
	count
	exit
fi

chain=(still --set nodes.layout=chain --set nodes.count=3 --set radio.range=300)
lab=(maras-lab shell --place host --protocol none "${chain[@]}")

leftovers() {
	ls -d /sys/class/ieee80211/* /tmp/maras-lab.*/control /run/netns/* 2>/dev/null
	pgrep -fx 'sleep 1000'
	cat /proc/sys/net/ipv4/neigh/default/gc_thresh3
}

# shellcheck disable=SC2317 # check() calls it
is_clean() {
	for _ in {1..50}; do
		[[ $(leftovers) == "$before" ]] && return
		sleep 0.2
	done
	leftovers
	false
}

# A radio of the host's own, which the lab must leave alone.
modprobe mac80211_hwsim radios=1
before=$(leftovers)

output=$("${lab[@]}" -- bash "$0" inside)
check_equal "the command's status is passed on" 7 $?
read -ra answers <<<"$output"
check_equal "the first packet reaches a neighbour" yes "${answers[0]}"
check_equal "a node out of range hears nothing" no "${answers[1]}"
check_equal "a failed node receives nothing" no "${answers[2]}"
check_equal "a restored node receives again" yes "${answers[3]}"
check_equal "a cut link carries nothing" no "${answers[4]}"
check_equal "a restored link carries frames" yes "${answers[5]}"
check_match "an unknown node is refused" 'no node "node3"' "$output"
check "a normal end leaves nothing behind" is_clean

# A stock kernel has neither back-pressure nor aggregates, but rate control works.
rates=$("${lab[@]}" --set radio.standard=802.11n --node node0 -- sh -c \
	'ping -qf -w 4 -s 1000 198.18.0.2; iw wlan0 station dump')
check_match "802.11n climbs to two streams" 'tx bitrate:.* MCS 1[2-5]' "$rates"

# The rest does not depend on the kernel, and is slow on an emulated processor.
[[ $MARAS_GUEST == uml ]] || finish

mapfile -t failures < <("${lab[@]}" -- bash "$0" failures)
check_equal "a neighbour acknowledges frames" 0 "${failures[0]}"
check_equal "frames too long for hwsim are not acknowledged" 2 "${failures[1]}"
check_equal "a radio that is down acknowledges nothing" 2 "${failures[2]}"

mkfifo "$TEST_TMP/ready"
for signal in TERM KILL; do
	# The program on the node leaves its parent, as daemons do.
	# shellcheck disable=SC2016
	"${lab[@]}" --node 1 -- sh -c \
		'setsid -f sleep 1000; echo >"$0"; exec sleep 1000' \
		"$TEST_TMP/ready" 2>/dev/null &
	read -r <"$TEST_TMP/ready"
	check_not "the network is there before SIG$signal" \
		test "$(leftovers)" = "$before"
	kill -s "$signal" $!
	wait $! 2>/dev/null
	check "SIG$signal leaves nothing behind" is_clean
done

finish
