# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# A node's LANs: several under one announced prefix, and the routes to its clients.
#
#   n1 --- n2 --lan5-- n5 (10.8.5.5)
#           |---lan6-- n6 (10.8.6.6)
#           `---lan7-- n7 (10.9.7.7)
. tests/tap.sh
. tests/daemon.sh

# lan HOST NETWORK
lan() {
	ip netns add "n$1"
	ip -n n2 link add "lan$1" up type veth peer name eth0 netns "n$1"
	ip -n n2 address add "$2.1/24" dev "lan$1"
	ip -n "n$1" -batch - <<-END
		link set eth0 up
		address add $2.$1/24 dev eth0
		route add default via $2.1
	END
}

# forwards WANTED: the settings of the LANs that exist.
forwards() {
	[[ $(on 2 sysctl -en net.ipv4.conf.lan{5,6,7}.forwarding | xargs) == "$1" ]]
}

# routes_to CLIENT...: node 1 has routes to these and no others.
routes_to() {
	local family

	[[ $(for family in -4 -6; do ip -n n1 "$family" route show table 268; done |
		cut -d ' ' -f 1 | xargs) == "$*" ]]
}

refuse() {
	echo "refuse = $*" >"$TEST_TMP/conf"
	on 1 marasctl reload
}

modprobe maras
chain 2
add_ipv6 1 2
on 2 sysctl -qw net.ipv4.ip_forward=0
lan 5 10.8.5
lan 7 10.9.7
: >"$TEST_TMP/conf"
start_daemon 1 --config "$TEST_TMP/conf" right
start_daemon 2 --announce 10.8.0.0/16 left
sleep 2
check "no LAN forwards while their aggregate has no route" forwards "0 0"
ip -n n2 route add unreachable 10.8.0.0/16
check "once it has one, a host in it is reached" eventually answers 1 10.8.5.5
lan 6 10.8.6
check "so is a host on a LAN that comes later" eventually answers 1 10.8.6.6
check "a LAN outside the aggregate does not forward" forwards "1 1 0"
ip -n n2 route delete unreachable 10.8.0.0/16
check "when the aggregate is withdrawn, none does" eventually forwards "0 0 0"

ip -n n2 link add maras-clients up type bridge
ip -n n2 link set lan7 master maras-clients
four=(10.192.0.{8,9})
six=(fd01:db8:0:c::{8,9})
for address in "${four[@]}" "${six[@]}"; do
	ip -n n2 neighbour add "$address" lladdr "02:00:00:00:00:0${address: -1}" nud stale dev maras-clients
done
check "another node routes to the clients" eventually routes_to "${four[@]}" "${six[@]}"
refuse "${four[0]}" "${six[0]}"
check "but not to one that it refuses" eventually routes_to "${four[1]}" "${six[1]}"
refuse "${four[1]}" "${six[1]}"
check "and it follows when it refuses the other instead" eventually routes_to "${four[0]}" "${six[0]}"
stop_daemons
finish
