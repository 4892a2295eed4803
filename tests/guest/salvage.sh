# SPDX-License-Identifier: GPL-2.0-only
# guests: stock uml
# TX status and salvage on mac80211, with routes set by tool-steer.
#
#                   2           5 hears 1 well, but nearly all its
#                 /   \         acknowledgements are lost.
#       0 --- 1 --- 5 -- 4
#                 \   /         Node N has the addresses 198.18.0.N+1
#                   3           and 2001:db8::N+1.
. tests/lab.sh
enter_lab '[nodes]' count=6 '[radio]' model=range 'range=1 m' rate=11M collisions=no \
	'[links]' '0 1' '1 2' '1 3' '1 5 = 100% 2%' '2 4' '3 4' '5 4'
. tests/tap.sh
. tests/module.sh

net=198.18.0.
prefix=198.18.0.0/16
is_dead=

hop() {
	echo "$net$(($1 + 1))%wlan0"
}

# join NODE FEATURES NEIGHBOUR...: the first leads to node 4, the last to 0 and 1.
join() {
	local node=$1 features=$2 words=() peer

	shift 2
	stop_owner "node$node"
	for peer; do
		words+=(+ neighbour "$net$((peer + 1))%wlan0" "02:00:00:00:00:0$((peer + 1))")
	done
	attach "node$node" "$features" "${hold_ms:-1000}" 0 + interface wlan0 "$prefix" "${words[@]}" \
		+ route "${net}5" "$net$(($1 + 1))%wlan0" \
		+ route "${net}1x2" "$net$((peer + 1))%wlan0"
}

# mac80211 forgets a station after a silent minute, and then reports nothing of it.
# Only a slow kernel takes that long.
remind_of_dead_hop() {
	maras-lab restore node2
	on 2 tool-traffic send "${net}2" 1 100 0
	sleep 1
	maras-lab fail node2
}

# prefer FEATURES NODE: node 1 starts afresh, and has node 3 as a backup next hop.
prefer() {
	[[ ! $is_dead || $patience == 1 ]] || remind_of_dead_hop
	join 1 "$1" 2 3 5 0
	tool-steer node1 route "${net}5" "$(hop "$2")=1" "$(hop 3)=0"
}

# deliver FROM COUNT BYTES GAP_US
# shellcheck disable=SC2086
deliver() {
	on 4 tool-traffic ${options-} receive $((2 * patience)) &&
		on "$1" tool-traffic ${options-} send "${net}5" "$2" "$3" "$4"
}

neighbour() {
	tool-steer node1 neighbours | grep "^$net$(($1 + 1)) "
}

# start_mesh: in the family of $net.
start_mesh() {
	local node

	join 0 "$all_features" 1
	for node in 2 3 5; do
		join "$node" "$all_features" 4 1
	done
	join 4 "$all_features" 3
}

# A rule leads only what came by radio to the gateway, node 4, and not to node 1's own.
check_gateway() {
	local node

	ip -n node4 address add "$2" dev lo
	for node in 0 3; do
		ip -n "node$node" route add "$2" via "${net}5" dev wlan0
	done
	ip -n node1 route add "$2" via "${net}5" dev wlan0 table 7
	ip -n node1 "-$1" rule add iif wlan0 table 7
	prefer "$all_features" 2
	check_equal "IPv$1: a salvaged packet keeps its gateway" "3 arrived, 0 copies" \
		"$(on 4 tool-traffic receive $((2 * patience)) &&
			on 0 tool-traffic send "$2" 3 100 0)"
}

# tunnel_end NODE LOCAL REMOTE
tunnel_end() {
	ip -n "node$1" -batch - <<-END
		address add $2/24 dev under
		link set under up
		link add site up type ipip local $2 remote $3
		address add $net$(($1 + 1))/32 dev site
	END
}

check_tunnel() {
	ip link add under netns node1 type veth peer name under netns node4
	tunnel_end 1 10.9.0.1 10.9.0.4
	tunnel_end 4 10.9.0.4 10.9.0.1
	prefer "$all_features" 2
	tool-steer node1 interface site "$prefix" + neighbour "${net}5%site" 02:00:00:00:00:05 \
		+ route "${net}5" "$(hop 2)=1" "${net}5%site=0"
	check_equal "a radio's failed frames are salvaged into a tunnel" "10 arrived, 0 copies" \
		"$(deliver 0 10 1000 0)"
	ip -n node1 link delete site
	ip -n node4 link delete site
	ip -n node1 link delete under
}

check_ipv6() {
	prefer "$all_features" 2
	check_equal "IPv6: forwarded packets are salvaged" "30 arrived, 0 copies" "$(deliver 0 30 100 0)"
	prefer "$all_features" 2
	check_equal "IPv6: local fragments are salvaged" "1 arrived, 0 copies" "$(deliver 1 1 6000 0)"
	check_gateway 6 2001:db8:1::1
	prefer "$all_features" 2
	tool-steer node1 route "${net}5" "$(hop 2)"
	check_match "IPv6: with no hop left, the sender gets an error" "From ${net}2 .*Address unreachable" \
		"$(on 0 ping -c 1 -W $((3 * patience)) "${net}5")"
	prefer "$all_features" 5
	check_equal "IPv6: the destination drops duplicates" "10 arrived, 0 copies" "$(deliver 1 10 100 0)"
	check "IPv6: duplicates are counted" test "$(tool-steer node4 counter drop_duplicate)" -gt 0
	# Best effort, expedited forwarding, and one from the pool for local use.
	for dsfield in 0 184 12; do
		prefer "$all_features" 2
		check_equal "IPv6: a salvaged packet arrives with its own DS field, $dsfield" \
			"3 arrived, 0 copies, 0 changed" "$(options="-t $dsfield" deliver 0 3 100 0)"
	done
	prefer "$all_features" 2
	join 4 none 3
	check_equal "IPv6: on the way it has the mark that released nodes know" \
		"1 arrived, 0 copies, 1 changed" "$(options="-t 184" deliver 0 1 100 0)"
}

check_tracepoints() {
	local tracing=/sys/kernel/tracing ends="source=${net}1 destination=${net}5" trace

	mountpoint -q $tracing || mount -t tracefs none $tracing
	echo 1 >$tracing/events/maras/enable
	prefer "$all_features" 2
	: "$(deliver 0 1 100 0)"
	prefer tx-status 2
	: "$(deliver 0 1 100 0)"
	echo 0 >$tracing/events/maras/enable
	trace=$(grep "netns=$(stat -L -c %i /run/netns/node1) " $tracing/trace)
	check_match "a draw is traced" \
		"maras_draw: .* $ends length=148 hop=${net}3 ifindex=[0-9]+ failures=0" "$trace"
	check_match "salvage is traced" "maras_salvage: .* $ends .* hop=${net}3 .* failures=1" "$trace"
	check_match "the draw after salvage is traced" "maras_draw: .* hop=${net}4 .* failures=1" "$trace"
	check_match "a drop is traced with its reason" "maras_drop: .* $ends reason=frame_failed" "$trace"
	check_equal "each drop counter's name is known to the tracer" \
		"$(sed -n 's/.*MARAS_C_DROP_\(.*\),/\L\1/p' kmod/uapi/maras.h | xargs)" \
		"$(grep -o '{ [0-9]*, "[a-z_]*" }' $tracing/events/maras/maras_drop/format |
			cut -d '"' -f 2 | xargs)"
}

modprobe maras
for node in 0 1 2 3 4 5; do
	be_router "node$node"
	on "$node" sysctl -qw net.ipv6.conf.all.forwarding=1
	ip -n "node$node" address add "2001:db8::$((node + 1))/64" dev wlan0 nodad
done
start_mesh

prefer "$all_features" 2
check_equal "a good link delivers" "20 arrived, 0 copies" "$(deliver 0 20 100 10000)"
check_match "each frame's TX status arrives" "usable asked 20 acknowledged 20 failed 0" \
	"$(neighbour 2)"

# The medium's queue has room for this socket's buffer and a few frames more.
sysctl -qw net.core.wmem_default=30000
check_equal "a sender faster than the air is held back, and loses nothing" \
	"600 arrived, 0 copies" "$(deliver 1 600 1400 0)"
sysctl -qw net.core.wmem_default=212992

prefer "$all_features" 5
join 4 none 3
check_match "lost acknowledgements make duplicates" "^10 arrived, [1-9][0-9]* copies" \
	"$(deliver 1 10 100 0)"
prefer "$all_features" 5
join 4 "$all_features" 3
check_equal "the destination drops duplicates" "10 arrived, 0 copies" "$(deliver 1 10 100 0)"
check "duplicates are counted" test "$(tool-steer node4 counter drop_duplicate)" -gt 0
prefer "$all_features" 5
check_equal "also those of a sender whose IP ID is 0" "10 arrived, 0 copies" \
	"$(options=-d deliver 1 10 100 0)"

prefer "$all_features,resend" 2
check_equal "keeping packets leaves them as they were" "20 arrived, 0 copies" "$(deliver 0 20 1400 0)"
check_equal "none is kept for long" 0 "$(tool-steer node1 kept)"
on 2 nft 'table ip wall { chain wall { type filter hook forward priority filter; drop; }; }'
prefer "$all_features,resend" 2
arrived=$(deliver 0 20 100 0 && sleep 0.1 && tool-steer node1 verdict "$(hop 2)" failed)
if [[ $MARAS_GUEST == uml ]]; then
	check_equal "packets that die in a relay are resent" "20 arrived, 0 copies" "$arrived"
else
	skip "packets that die in a relay are resent" "the verdict must come within 400 ms"
fi
on 2 nft delete table ip wall

maras-lab fail node2
is_dead=yes
prefer tx-status 2
check_equal "without salvage, a dead hop loses everything" "0 arrived, 0 copies" \
	"$(deliver 0 5 100 10000)"
check_match "without salvage, a dead hop is reported and still used" "usable asked 5 acknowledged 0 failed 5" \
	"$(neighbour 2)"

prefer "$all_features" 2
tool-steer node1 interface wlan0 2001:db8::/64 + neighbour 2001:db8::3%wlan0 02:00:00:00:00:03
check_equal "forwarded packets are salvaged" "30 arrived, 0 copies" "$(deliver 0 30 100 0)"
check_match "the dead hop is marked as failed" "^[0-9.]* failed " "$(neighbour 2)"
check_match "in both families" "2001:db8::3 failed .* failed 1$" "$(tool-steer node1 neighbours)"
prefer "$all_features" 2
check_equal "local packets are salvaged" "8 arrived, 0 copies" "$(deliver 1 8 100 0)"
prefer "$all_features" 2
check_equal "local fragments are salvaged" "1 arrived, 0 copies" "$(deliver 1 1 6000 0)"
prefer "$all_features" 2
track_connections node1
check_equal "fragments that conntrack joined are salvaged" "1 arrived, 0 copies" \
	"$(deliver 0 1 6000 0)"

# The hop dies after the handshake, so that what fails is one large send.
# shellcheck disable=SC2016
for node in 0 1; do
	maras-lab restore node2
	is_dead='' prefer "$all_features" 2
	on 4 tool-traffic sink >"$TEST_TMP/bytes"
	on "$node" bash -c 'exec 3>/dev/tcp/198.18.0.5/4000 &&
		maras-lab fail node2 && dd if=/dev/zero bs=7000 count=1 status=none >&3'
	await test -s "$TEST_TMP/bytes"
	check_equal "TCP from node $node arrives" 7000 "$(<"$TEST_TMP/bytes")"
	# A slow kernel has learnt of the failure before it sends the last one.
	timed check "each of its segments is salvaged" \
		test "$(tool-steer node1 counter salvaged)" -ge 5
done

hold_ms=30000 prefer "$all_features" 2
tool-steer node1 route 198.18.0.5 "$(hop 2)"
on 1 tool-traffic send 198.18.0.5 1 100 0
tool-steer node1 confirm "$(hop 2)" 50
check_match "a packet is tried twelve times at most" "asked 12 acknowledged 0 failed 12" \
	"$(neighbour 2)"
check_equal "that packet is counted as lost" 1 "$(tool-steer node1 counter drop_frame_failed)"

prefer "$all_features" 2
tool-steer node1 route 198.18.0.5 "$(hop 2)"
check_match "with no hop left, a packet waits, and then its sender gets an error" \
	"From 198.18.0.2 .*Host Unreachable" "$(on 0 ping -c 1 -W $((3 * patience)) 198.18.0.5)"

check_gateway 4 203.0.113.1
check_tunnel

net=2001:db8::
prefix=2001:db8::/64
start_mesh
# Only the stock kernels have tracing, and their trace shows IPv6 being salvaged.
case $MARAS_GUEST in
uml | debug) check_ipv6 ;;
*) check_tracepoints ;;
esac

# Frames for the dead hop take long, so many are in the radio at each unloading.
for attempt in 1 2 3; do
	prefer tx-status,resend 2
	on 1 tool-traffic send "${net}5" 45 1400 0
	check "the module unloads with frames in flight ($attempt)" rmmod maras
	owners=()
	modprobe maras
done
prefer tx-status,resend 2
on 1 tool-traffic send "${net}5" 45 1400 0
check "a radio can be deleted with frames in flight" on 1 iw dev wlan0 del
check_empty "a deleted radio's neighbours are removed" tool-steer node1 neighbours
finish
