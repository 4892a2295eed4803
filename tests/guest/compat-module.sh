# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: the releases' modules are built for UML
# The released daemon on the current module and the reverse, on radios.
#
#        n2
#       /  \
#     n1    n4      Node N has the addresses 198.18.0.N and 2001:db8::N.
#       \  /
#        n3
if [[ ! ${MARAS_LAB_SOCKET-} ]]; then
	printf '%s\n' "[scenario]" "version = 1" "[radio]" "collisions = no" \
		"[links]" "a b" "a c" "b d" "c d" >/tmp/diamond.ini
	exec maras-lab shell --place host --protocol none /tmp/diamond.ini -- bash "$0"
fi
. tests/compat/compat.sh

far=198.18.0.4

# start_mesh VERSION FLAG...
start_mesh() {
	local node

	for node in 1 2 3 4; do
		as "$1" start_daemon "$node" "${@:2}" --state-dir "$TEST_TMP/state$node" wlan0 || return
		runs "$node" "$1" || return
	done
	sleep 5
}

# all_answered COUNT PING-ARGUMENT...
all_answered() {
	on 1 ping -q -c "$1" -i 0.1 -W 2 "${@:2}" | grep ' 0% packet loss'
}

carries_both_families() {
	gets_reply 1 "$far" && gets_reply 1 2001:db8::4 && all_answered 10 "$far" &&
		answer 1 routes '[.routes[].next_hops[].packets] | add > 0'
}

# test_forwarding NAME
test_forwarding() {
	local relay

	check "$1: a first packet is held until it has a route" gets_reply 1 "$far"
	check "$1: over IPv6 too" gets_reply 1 2001:db8::4
	check "$1: both are counted" answer 1 stats '.data.held == 2'
	check_not "$1: a packet for nobody gets no reply" gets_reply 1 198.18.0.99
	check "$1: and is counted as dropped" answer 1 stats '.data | .held == 3 and .drop_no_route == 1'
	check "$1: a flow is delivered" all_answered 30 "$far"
	check "$1: its packets are counted for the route" answer 1 routes \
		"[.routes[] | select(.destination == \"$far\").next_hops[].packets] | add >= 30"
	check "$1: and their TX status for the neighbour" answer 1 neighbours \
		'[.neighbours[].frames_acknowledged] | add >= 30'

	relay=$(answer 1 routes "[.routes[] | select(.destination == \"$far\").next_hops[]] |
		max_by(.weight).address[-1:]")
	maras-lab fail "node$((relay - 1))"
	check "$1: nothing is lost when the relay in use fails" all_answered 10 "$far"
	check "$1: since its frame is salvaged" answer 1 stats '.data.salvaged > 0'
	check "$1: and the failure reaches the daemon" answer 1 neighbours \
		"any(.neighbours[]; .address == \"198.18.0.$relay\" and .frames_failed > 0)"
	maras-lab restore "node$((relay - 1))"

	on 1 socat - UDP-DATAGRAM:239.1.2.3:4000,ip-multicast-if=198.18.0.1 <<<"to all"
	sleep 1
	check "$1: multicast is relayed" answer 4 stats '.data.multicast_relayed > 0'
}

# replicates DAEMON: a collision can leave one discovery with a single path.
replicates() {
	for _ in {1..6}; do
		on 1 ping -q -c 10 -i 0.1 -Q 0xe0 "$far"
		! answer 1 stats '.data.copied > 0' || return 0
		stop_daemons
		start_mesh "$1" --protocol flwmr
	done
	false
}

# test_pair DAEMON MODULE: between them, these protocols use all the module's features.
test_pair() {
	local name="$1 daemon, $2 module" protocol

	check "$name: the module loads" load_module "$2"
	check "$name: the daemons start" start_mesh "$1"
	test_forwarding "$name"
	stop_daemons
	for protocol in maras-paper explore eorp flwmr; do
		start_mesh "$1" --protocol "$protocol"
		check "$name: $protocol carries both families" carries_both_families
		[[ $protocol != flwmr ]] || check "$name: $protocol replicates urgent packets" replicates "$1"
		stop_daemons
	done
}

for node in 1 2 3 4; do
	ln -s "node$((node - 1))" "/run/netns/n$node"
	ip -n "n$node" address add "2001:db8::$node/64" dev wlan0 nodad
done
for version in $(releases); do
	is_built "$version" "each daemon on the other's module" || continue
	test_pair "$version" current
	test_pair current "$version"
done
finish
