# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# marasctl join and leave, on radios in a row.
. tests/tap.sh
. tests/daemon.sh
. tests/radios.sh

# join NODE ARGUMENT...
join() {
	on "$1" marasctl join wlan0 "${@:2}" >"$TEST_TMP/join$1" 2>&1
}

# join_together "NODE..." ARGUMENT...
join_together() {
	local node pid pids=() status=0

	for node in $1; do
		join "$node" "${@:2}" &
		pids+=($!)
	done
	for pid in "${pids[@]}"; do
		wait "$pid" || status=1
	done
	cat "$TEST_TMP"/join?
	return "$status"
}

leave_all() {
	local node

	for node in 1 2 3 4; do
		on "$node" marasctl leave >/dev/null || return
	done
}

leftovers() {
	find /run/marasctl /run/maras -type f ! -name lock 2>/dev/null
	[[ ! -d /sys/module/maras ]] || echo module
	pgrep -x marasd -r RS
}

# check_refused NAME REGEX ARGUMENT...
check_refused() {
	check_match "$1" "^marasctl: .*$2" "$(on 1 marasctl join "${@:3}" 2>&1) $?"
}

cell_of() {
	on "$1" marasctl status --json | jq -r '.interfaces[0].cell | "\(.name) \(.bssid) \(.channel)"'
}

share_programs
radios 4
on 1 iw dev wlan0 set power_save on
ip -n n1 -batch - <<-END
	link set wlan0 up
	address add 192.168.1.9/24 dev wlan0
	address add 2001:db8::9/64 dev wlan0 nodad
	route add 192.168.7.1 dev wlan0
	route add default via 192.168.7.1 metric 600
	route add 2001:db8:1::/48 via 2001:db8::1 proto static
END
before=$(state_of 1; state_of 2)

check "three nodes join at once" join_together "1 2 3" picnic || finish
check_equal "the name gives the cell" "picnic 02:e8:78:b5:21:95 1" "$(cell_of 1)"
check_match "and the prefixes, with no other address" '^10\.136\.[0-9.]+ fdb0:e1c9:fe35:0:[0-9a-f:]+$' \
	"$(address_of 1) $(address_of 1 6)"
check_match "IPv4 crosses two hops" ttl=63 "$(pings 1 3)"
check_match "and IPv6" ttl=63 "$(pings 1 3 6)"
check_match "power saving is off" off "$(on 1 iw dev wlan0 get power_save)"
check_refused "a second join is refused" 'marasctl leave" first 1$' wlan0 other
first=$(address_of 1)

sed -n '/^modprobe maras$/,/^marasd/{s/\\-/-/g;s/^marasd/exec &/;p}' Documentation/marasctl.8 |
	ip netns exec n4 sh -e 2>/dev/null &
check "a node that follows the manual's steps is in the same mesh" eventually pings 1 4
check "by IPv6 too" eventually pings 1 4 6
kill $!
wait $!
check "one leaves" on 1 marasctl leave
check "and the module stays for the others" pings 2 3
check "all leave" leave_all
check_equal "the radios are as they were, routes too" "$before" "$(state_of 1; state_of 2)"
check_equal "no file, process or module is left" "" "$(leftovers)"
join 1 picnic --channel 1
check_equal "a node gets its old address again" "$first" "$(address_of 1)"
leave_all

# In this prefix the first three MACs all try 192.0.2.1 first.
small=(picnic --prefix 192.0.2.0/29 --ipv4-only)
marasctl genkey >"$TEST_TMP/key"
for flags in "--protocol maras" "--protocol aodv" "--key-file $TEST_TMP/key"; do
	read -ra words <<<"$flags"
	check "${words[0]}: three that want one address join at once" \
		join_together "1 2 3" "${small[@]}" --channel 1 "${words[@]}"
	check_match "they noticed" "another node has 192.0.2.1" "$(cat "$TEST_TMP"/join[123])"
	check_equal "and have three" 3 "$({ address_of 1; address_of 2; address_of 3; } | sort -u | wc -l)"
	check "that work" eventually pings 1 3
	leave_all
done

check "a node with a given address, on another channel" \
	join 4 picnic --address 192.0.2.1/29 --address fd00::1/64 --channel 6
check_equal "has it" "192.0.2.1 fd00::1" "$(address_of 4) $(address_of 4 6)"
join 3 picnic --prefix 192.0.2.0/29 --prefix fd00::/64
check_equal "the next finds the channel" "picnic 02:e8:78:b5:21:95 6" "$(cell_of 3)"
join 2 picnic --prefix 192.0.2.0/29 --prefix fd00::/64
check_refused "an address that is taken three hops away" 'another node has the address 192.0.2.1;.* 1$' \
	wlan0 picnic --address 192.0.2.1/29
check_refused "the same for IPv6" 'another node has the address fd00::1;.* 1$' \
	wlan0 picnic --address fd00::1/64
join 1 "${small[@]}"
check_match "is passed over if it was not given" '^another node has 192.0.2.1$' "$(cat "$TEST_TMP/join1")"
check_match "and its owner keeps it" 'from 192.0.2.1.*ttl=62' "$(eventually pings 1 4)"
leave_all
check_match "a radio that was in a cell is in it again" 'freq: 2412' "$(on 4 iw dev wlan0 link)"

before=$(state_of 1)
check_refused "no name" 'needs a radio and.* 2$' wlan0
check_refused "a long name" '1 to 32 bytes.* 2$' wlan0 "$(printf '%033d' 0)"
check_refused "a prefix for an address" 'takes the likes of.* 2$' wlan0 picnic --address 192.0.2.255/24
check_refused "no such interface" '"iw dev" lists.* 1$' wlan7 picnic
check_refused "no radio" 'lo is no radio.* 1$' lo picnic
check_refused "a forbidden channel" 'forbids wlan0 a cell on channel 52.* 1$' wlan0 picnic --channel 52
check_refused "what marasd refuses" 'no protocol "ospf".* 1$' wlan0 picnic --protocol ospf
check_refused "a missing key file" 'cannot read absent.* 2$' wlan0 picnic --key-file absent
check_match "anyone but root" 'use sudo$' "$(as_nobody 1 marasctl join wlan0 picnic 2>&1)"
ip -n n1 link add lan up type dummy
ip -n n1 address add 10.136.4.1/24 dev lan
check_refused "a prefix that a LAN uses" 'lan has a route to 10.136.4.0/24.* 1$' wlan0 picnic
ip -n n1 link delete lan
ip netns exec n1 socat -u UDP4-RECV:269 /dev/null &
check_refused "a daemon that fails at the last step" 'marasd: .*269.* 1$' wlan0 picnic
kill $!
check_equal "none of those changed anything" "$before" "$(state_of 1; leftovers)"

check_match "an interrupted join undoes itself" "^everything was put back" \
	"$(on 1 timeout -s INT 1 marasctl join wlan0 picnic 2>&1)"
{ on 1 timeout -s KILL 2 marasctl join wlan0 picnic --channel 1; } >/dev/null 2>&1
check "a killed one leaves its daemon" on 1 marasctl status
pkill -KILL -x marasd
on 1 marasctl leave >/dev/null
check_equal "leave clears up after both, if that is killed too" "$before" "$(state_of 1; leftovers)"

# shellcheck disable=SC2016
name='$(x) "é'\''%'
check "a name is only text" join 1 "$name"
check_match "as status shows" "$(printf %s "$name" | sha256sum | sed -E 's/(..)(..)(..)(..)(..).*/02:\1:\2:\3:\4:\5/')" \
	"$(cell_of 1)"
ip -n n1 link set wlan0 down
ip -n n1 link set wlan0 name radio
check "a renamed radio is given back" on 1 marasctl leave
check_match "under its new name" "type managed" "$(on 1 iw dev radio info)"
finish
