# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it needs virtual time, and that kernel has no VXLAN
# The manual's recipe on radios, with strict rp_filter. Each uplink carries 1 Mbit/s.
#
#       .------------ world ------------.
#     node0 --- node1 --- node2 --- node3
. tests/tap.sh
. tests/lab.sh
. tests/world.sh
enter_lab '[nodes]' layout=chain count=4 '[radio]' standard=802.11g range=300

declare -A daemons=()

# recipe NUMBER: that block of commands.
recipe() {
	code_blocks sh Documentation/users/gateways.md "$1" "Share an uplink"
}

# start NODE BLOCK
start() {
	ip netns exec "node$1" sh -c "exec $(recipe "$2")" 2>"$TEST_TMP/log$1" &
	daemons[$1]=$!
}

# Prints how many kbit/s the two middle nodes download together.
throughput() {
	local node

	for node in 1 2; do
		on $node curl -s -m 5 -o /dev/null -w '%{speed_download}\n' http://example.org/large &
	done | awk '{ sum += $1 } END { print int(sum / 125) }'
}

modprobe maras
make_world
for node in 0 3; do
	add_uplink node$node $node
	tc -n world qdisc add dev node$node root tbf rate 1mbit burst 3000 latency 50ms
done
for node in 0 1 2 3; do
	on $node sysctl -qw net.ipv4.conf.all.rp_filter=1
	mkdir -p /etc/netns/node$node
	touch /etc/netns/node$node/resolv.conf
done
nslookup() {
	busybox nslookup "$@"
}
export -f nslookup

start 0 1
start 1 2
start 2 2
sleep 8
for node in 1 2; do
	check_exit "node$node resolves a name and fetches a page" 0 '^hello$' on $node bash -ec "$(recipe 3)"
done
one=$(throughput)
start 3 1
sleep 10
check_exit "and does so through a tunnel" 0 '^hello$' on 2 bash -ec "$(recipe 3)"
check_equal "each node uses the nearer gateway" "0 3" "$(exit_of node1 4) $(exit_of node2 4)"
two=$(throughput)
check "two gateways carry 1.6 times what one does: $two and $one kbit/s" \
	test "$one" -gt 800 -a $((10 * two)) -ge $((16 * one))

maras-lab fail node0
sleep 3
check_equal "a new connection works 3 s after a gateway's death" 3 "$(seconds=0.9 exit_of node1 4)"
kill "${daemons[@]}"
wait "${daemons[@]}"
sleep 4
check_empty "all is undone on exit" leftovers node{0..3}
((tap_failures == 0)) || tail -n 40 "$TEST_TMP"/log?
finish
