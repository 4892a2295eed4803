# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it waits for minutes
# Every protocol, with keys and both families: a first packet and a failed relay.
#
#   n1 --- n2 ---------- n3
#    \                  /
#     n4 --- n5 --- n6
. tests/tap.sh
. tests/daemon.sh
. tests/stream.sh

modprobe maras
graph 1-2 2-3 1-4 4-5 5-6 6-3
for node in 1 2 3 4 5 6; do
	for interface in $(on "$node" ls /sys/class/net | grep '^to'); do
		on "$node" ip address add "2001:db8::$node/64" dev "$interface" nodad
	done
done
(umask 077 && marasctl genkey >"$TEST_TMP/key")

for protocol in $(marasd --list-protocols); do
	for node in 1 2 3 4 5 6; do
		start_node "$node" --protocol "$protocol" --key-file "$TEST_TMP/key"
	done
	sleep 3
	for address in 192.0.2.3 2001:db8::3; do
		check "$protocol: the first ping to $address is answered" \
			on 1 ping -c 1 -W 5 "$address"
	done
	check_match "$protocol: marasctl shows both routes" "^2001:db8::3 " \
		"$(on 1 marasctl routes | grep -A 99 '^192.0.2.3 ')"
	cut_off 2 add
	for address in 192.0.2.3 2001:db8::3; do
		on 1 ping -q -i 0.2 -w 15 "$address" >/dev/null
		check "$protocol: $address is reached round a failed relay" \
			all_answered 10 1 "$address"
	done
	stop_daemons
	cut_off 2 del
done
finish
