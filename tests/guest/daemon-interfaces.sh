# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# Several interfaces on a node, with strict rp_filter everywhere.
#
#   n4 --- spur, n2 left ~~~ radio ~~~ n1
#          n2 right --- n3, and a second wire between these two
. tests/tap.sh
. tests/daemon.sh

# configure NODE INTERFACE NUMBER
configure() {
	on "$1" ip address add "192.0.2.$3/24" dev "$2"
	on "$1" ip address add "2001:db8::$3/64" dev "$2" nodad
	on "$1" ip link set "$2" up
}

# cable NODE INTERFACE NUMBER NODE INTERFACE NUMBER
cable() {
	ip link add "$2" netns "n$1" type veth peer name "$5" netns "n$4"
	configure "${@:1:3}"
	configure "${@:4:3}"
}

# radio NODE INTERFACE NUMBER
radio() {
	local device=wlan$(($1 - 1))

	iw phy "$(cat "/sys/class/net/$device/phy80211/name")" set netns name "n$1"
	on "$1" ip link set "$device" name "$2"
	on "$1" iw "$2" set type ibss
	configure "$@"
	join_cell "$1" "$2"
}

join_cell() {
	on "$1" iw "$2" ibss join mesh 2412 fixed-freq 02:00:00:00:00:01
}

# test_mixed NAME STEP LOSSES: n2's addresses are STEP apart.
test_mixed() {
	local name="$protocol, $1" step=$2 node

	modprobe mac80211_hwsim radios=2
	for node in 1 2 3 4; do
		ip netns add "n$node"
		on "$node" ip link set lo up
		on "$node" sysctl -q net.ipv4.conf.{all,default}.rp_filter=1
	done
	radio 1 right 1
	radio 2 left $((2 + step))
	cable 2 right $((2 + 2 * step)) 3 left 3
	cable 2 spur 2 4 left 4
	start_daemon 1 --protocol "$protocol" right
	start_daemon 2 --protocol "$protocol" --wait yes spur left right second
	start_daemon 3 --protocol "$protocol" --wait yes left second
	start_daemon 4 --protocol "$protocol" left
	sleep 5
	for address in {192.0.2.,2001:db8::}{3,4,2,$((2 + 2 * step))}; do
		check "$name: $address answers across radio and wire" eventually answers 1 "$address"
	done

	start_stream 1 192.0.2.3
	cable 2 second $((2 + 3 * step)) 3 second 3
	sleep 3
	on 2 ip link delete spur
	sleep 5
	timed check "$name: interfaces come and go, and a flow loses at most $3" \
		test "$(stream_losses)" -le "$3"

	start_stream 1 2001:db8::3
	on 3 ip link set left down
	sleep 0.2
	check_empty "$name: loss of carrier removes the interface's neighbours" \
		query 2 neighbours '.neighbours[] | select(.interface == "right")'
	sleep 5
	timed check_match "$name: the other wire takes over" '^[0-3]$' "$(stream_losses)"

	on 1 iw right ibss leave
	sleep 10
	join_cell 1 right
	check "$name: routes return after leaving and joining the cell" eventually reaches 3 1
	stop_daemons
	modprobe -r mac80211_hwsim
	ip -all netns delete
}

modprobe maras
for protocol in $protocols; do
	[ -z "${MARAS_EVERY_PROTOCOL:-}" ] || test_mixed "one address" 0 0
	# The address that n2 routes as goes too. Only maras repairs at a relay.
	[ "$protocol" = maras ] && losses=0 || losses=30
	test_mixed "an address each" 10 "$losses"
done
finish
