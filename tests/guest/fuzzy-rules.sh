# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it holds four states of the queues, in both families
# not on debug: its rates need virtual time
# Each rule of the FLWMR paper's Table 1 fires, as the nodes' real queues grow.
#
#        n2
#       /  \         Nodes 1 to 4 also have a link to n9, on which
#     n1-n3-n5       packets wait for 2 s. So a steady stream holds
#       \  /         that queue at any length.
#        n4
. tests/tap.sh
. tests/daemon.sh

precedences=(Routine Priority Immediate Flash)
streams=()

# hold_queues LENGTH
hold_queues() {
	local node

	((${#streams[@]} == 0)) || kill "${streams[@]}"
	streams=()
	for ((node = 1; node <= 4 && $1 > 0; node++)); do
		ip netns exec "n$node" tool-traffic send 198.51.100.1 100000 100 $((2000000 / $1)) &
		streams+=($!)
	done
}

# The datagrams that the relays have forwarded, in both families.
forwarded() {
	awk '$1 == "Ip:" { sum += $7 } $1 == "Ip6OutForwDatagrams" { sum += $2 } END { print sum }' \
		"/proc/${daemons[2]}"/net/snmp{,6} "/proc/${daemons[3]}"/net/snmp{,6} "/proc/${daemons[4]}"/net/snmp{,6}
}

# copies ADDRESS PRECEDENCE: how many copies of three packets the relays forward.
copies() {
	local before

	before=$(forwarded)
	on 1 tool-traffic -t $(($2 << 5)) send "$1" 3 100 0
	sleep 0.1
	echo $(($(forwarded) - before))
}

# row STATUS LENGTH COPIES...
row() {
	local expected=("${@:3}") address i

	hold_queues "$2"
	# A relay reports its queue only while it carries packets. In each row, either
	# Priority is spread over all the paths or Flash is flooded.
	for address in 192.0.2.5 2001:db8::5; do
		on 1 ping -q -Q 0x60 -c 12 -i 0.5 -W 1 "$address" >/dev/null &
		on 1 ping -q -Q 0x20 -c 60 -i 0.1 -W 1 "$address" >/dev/null
		wait $!
		for i in "${!precedences[@]}"; do
			check_equal "$address: $1 and ${precedences[i]} give ${expected[i]} copies" \
				$((3 * expected[i])) "$(copies "$address" "$i")"
		done
	done
}

modprobe maras
graph 1-2 1-3 1-4 2-5 3-5 4-5 1-9 2-9 3-9 4-9
add_ipv6 1 2 3 4 5
for node in 1 2 3 4; do
	ip -n "n$node" route add 198.51.100.1 dev to9
	ip -n "n$node" neighbour add 198.51.100.1 dev to9 lladdr 02:00:00:00:00:09
	on "$node" tc qdisc add dev to9 root netem delay 2s
done
# Otherwise the relays would forward ICMP errors too.
on 5 nft 'add table inet sink; add chain inet sink input { type filter hook input priority 0; udp dport 4000 drop; }'
for node in 1 2 3 4 5; do
	start_node "$node" --protocol flwmr --multiple-paths 2
done
sleep 2

# Discard is 0 copies, Single 1, Multiple 2 and Flood 3. A queue of 50 is full.
row Excellent 0 1 1 1 2
row Good 17 1 1 2 2
row Moderate 33 0 1 2 3
row Poor 50 0 2 2 3
hold_queues 0
stop_daemons
finish
