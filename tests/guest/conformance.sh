# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it waits for minutes
# What every protocol must do, in both families. MARAS_PROTOCOLS names fewer.
#
#   n1 --- n2 ---------- n3
#    \                  /
#     n4 --- n5 --- n6 === a LAN
. tests/tap.sh
. tests/daemon.sh

addresses=(192.0.2.3 2001:db8::3)

# start FLAGS NODE...
start() {
	local node flags

	read -ra flags <<<"$1"
	for node in "${@:2}"; do
		start_node "$node" --protocol "$protocol" "${flags[@]}"
	done
}

# Within 15 s of traffic, every ping is answered again.
recovers() {
	local address pings=()

	for address in "${addresses[@]}"; do
		on 1 ping -q -i 0.5 -c 30 -W 1 "$address" >/dev/null &
		pings+=($!)
	done
	wait "${pings[@]}"
	for address in "${addresses[@]}"; do
		all_answered 10 1 "$address" || return
	done
}

# check_unreachable NAME
check_unreachable() {
	check_not "$1" on 1 ping -c 10 -W 1 192.0.2.3
	check_not "$1 by IPv6" answers 1 2001:db8::3
}

carries_tcp() {
	on 3 tool-traffic sink >"$TEST_TMP/sink"
	head -c 100000 /dev/zero | on 1 socat -u - "TCP:$1:4000"
	eventually grep -qx 100000 "$TEST_TMP/sink"
}

first_packets() {
	local address

	for address in "${addresses[@]}"; do
		check "$protocol: the first ping to $address is answered" \
			on 1 ping -c 1 -W 5 "$address"
		check "$protocol: pings of 6000 bytes to $address are answered" all_answered 3 1 -s 6000 "$address"
	done
	for address in 203.0.113.1 2001:db8:1::1; do
		check "$protocol: the first ping to $address crosses a gateway" \
			on 1 ping -c 1 -W 5 "$address"
	done
	check "$protocol: TCP arrives whole" carries_tcp 192.0.2.3
	check "$protocol: TCP over IPv6 arrives whole" carries_tcp '[2001:db8::3]'
	check_match "$protocol: marasctl shows both routes" "^2001:db8::3 " \
		"$(on 1 marasctl routes | grep -A 99 '^192.0.2.3 ')"
}

failures() {
	cut_off 2 add
	check "$protocol: traffic goes round a failed relay" recovers
	stop_daemon 5
	stop_daemon 3 KILL
	start "$keyed" 5 3
	check "$protocol: traffic resumes after a relay and the destination restart" recovers
	cut_off 5 add
	check_unreachable "$protocol: nothing crosses a partition"
	cut_off 2 del
	check "$protocol: traffic resumes when the partition ends" recovers
	cut_off 5 del
}

wrong_key() {
	stop_daemon 3
	start "--key-file $TEST_TMP/other" 3
	sleep 20
	check_unreachable "$protocol: a node with another key is not reached"
	check "$protocol: wrong keys are counted" test "$(control_counter 3 wrong_key)" -gt 0
}

# With no keys, so that they reach the protocol's parser.
bad_messages() {
	local kind

	start "" 1 2 3
	for kind in garbage requests destinations; do
		on 1 tool-flood "$protocol" "$kind" to2 100 1
	done
	check "$protocol: bad messages are counted" test "$(control_counter 2 malformed)" -gt 0
	check "$protocol: bad messages do not stop routing" recovers
}

modprobe maras
graph 1-2 2-3 1-4 4-5 5-6 6-3
add_ipv6 1 2 3 4 5 6
ip -n n6 -batch - <<-END
	link add lan up type veth peer name peer
	link set peer up
	address add 203.0.113.1/24 dev lan
	address add 2001:db8:1::1/64 dev lan nodad
END
marasctl genkey >"$TEST_TMP/key"
marasctl genkey >"$TEST_TMP/other"
keyed="--key-file $TEST_TMP/key"

for protocol in ${MARAS_PROTOCOLS:-$(marasd --list-protocols)}; do
	start "$keyed" 1 2 3 4 5
	start "$keyed --announce 203.0.113.0/24,2001:db8:1::/64" 6
	sleep 3
	first_packets
	failures
	wrong_key
	stop_daemons
	bad_messages
	stop_daemons
done
finish
