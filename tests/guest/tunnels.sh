# SPDX-License-Identifier: GPL-2.0-only
# guests: uml latest
# Tunnels as links of the mesh. Our own kernels have TUN and IPIP, and run every case.
# Debian's has the rest, which are made by the commands of Documentation/users/tunnels.md.
#
#   n1 --- n2 ========= site ========= n3 --- n4
#            \                        /
#     198.51.100.1 --- n9 --- 203.0.113.1
. tests/tap.sh
. tests/daemon.sh

key=$TEST_TMP/mesh.key
declare -A public=([2]=198.51.100 [3]=203.0.113)
relays=()

uplink() {
	ip link add up0 netns "n$1" type veth peer name "down$1" netns n9
	ip -n n9 -batch - <<-END
		address add ${public[$1]}.254/24 dev down$1
		address add fd0$1::9/64 dev down$1 nodad
		link set down$1 up
	END
	ip -n "n$1" -batch - <<-END
		address add ${public[$1]}.1/24 dev up0
		address add fd0$1::1/64 dev up0 nodad
		link set up0 up
		route add fd00::/8 via fd0$1::9
	END
}

# from_manual HEADING [NUMBER]: types that block of the section at both ends.
from_manual() {
	local swap='s/198\.51\.100/X/g; s/203\.0\.113/198.51.100/g; s/X/203.0.113/g; s,2/,3/,'

	code_blocks sh Documentation/users/tunnels.md "${2:-1}" "$1" >"$TEST_TMP/commands"
	(cd "$TEST_TMP/2" && on 2 sh -e ../commands) &&
		(cd "$TEST_TMP/3" && sed "$swap" ../commands | on 3 sh -e)
}

make_wireguard() {
	from_manual WireGuard 1
	cp "$TEST_TMP/2/wg.pub" "$TEST_TMP/3/peer.pub"
	cp "$TEST_TMP/3/wg.pub" "$TEST_TMP/2/peer.pub"
	from_manual WireGuard 2
}

make_gre() {
	from_manual GRE
}

make_ip6gre() {
	ip -n n2 link add site type ip6gre local fd02::1 remote fd03::1
	ip -n n3 link add site type ip6gre local fd03::1 remote fd02::1
}

make_ipip() {
	ip -n n2 link add site type ipip local 198.51.100.1 remote 203.0.113.1 ttl 64
	ip -n n3 link add site type ipip local 203.0.113.1 remote 198.51.100.1 ttl 64
}

make_tun() {
	local node

	for node in 2 3; do
		ip -n "n$node" tuntap add site mode tun
		ip -n "n$node" link set site mtu 1400
		ip netns exec "n$node" socat TUN,tun-name=site,iff-no-pi \
			"UDP-DATAGRAM:${public[$((5 - node))]}.1:5000,bind=:5000" &
		relays+=($!)
	done
}

add_tunnel() {
	"make_$1" && from_manual "Add the tunnel"
}

delete_tunnel() {
	((${#relays[@]} == 0)) || { kill "${relays[@]}" && wait "${relays[@]}"; }
	relays=()
	ip -n n2 link delete site
	ip -n n3 link delete site
}

# start_mesh FLAG...: the tunnel comes first at one end and last at the other.
start_mesh() {
	start_daemon 1 "$@" to2
	start_daemon 2 "$@" site to1
	start_daemon 3 "$@" to4 site
	start_daemon 4 "$@" to3
}

# The first large packet only teaches each end the tunnel's MTU.
large_answered() {
	eventually on 1 ping -c 1 -W "$patience" -s 3000 "$1"
}

# stream ADDRESS: prints how many of 300,000 bytes arrive by TCP.
stream() {
	on 4 timeout $((20 * patience)) socat -u TCP6-LISTEN:4000,reuseaddr - | wc -c &
	head -c 300000 /dev/zero | on 1 timeout $((20 * patience)) socat -u - "TCP:$1:4000,retry=99,interval=0.2"
	wait $!
}

# multicast GROUP: prints what n4 receives of ten datagrams from n1.
multicast() {
	on 4 tool-traffic receive "$patience" "$1%to3" && on 1 tool-traffic send "$1%to2" 10 100 20000
}

# check_tunnel KIND ADDRESS...
check_tunnel() {
	local far

	for far in "${@:2}"; do
		check "$1: n1 reaches $far, with keys" eventually answers 1 "$far"
		check "$1: and by fragments" large_answered "$far"
	done
}

graph 1-2 3-4
add_ipv6 1 2 3 4
ip netns add n9
on 9 sh -c 'echo 1 | tee /proc/sys/net/ipv[46]/conf/all/forwarding' >/dev/null
uplink 2
uplink 3
mkdir "$TEST_TMP"/{2,3}
check "the routes to the other end are accepted" from_manual "Keep the tunnel"
marasctl genkey >"$key"
modprobe maras

if [[ $MARAS_GUEST != @(uml|debug) ]]; then
	modprobe -a wireguard ip_gre ip6_gre
	add_tunnel wireguard
	start_mesh --key-file "$key"
	check_tunnel WireGuard 192.0.2.4 2001:db8::4
	check_equal "WireGuard: TCP crosses it" 300000 "$(stream 192.0.2.4)"
	on 2 wg set site peer "$(<"$TEST_TMP/3/wg.pub")" allowed-ips 192.0.2.0/24
	check "too few allowed addresses are named" eventually logged 2 "allowed-ips 0.0.0.0/0,::/0"
	for kind in gre ip6gre; do
		delete_tunnel
		add_tunnel "$kind"
		check_tunnel "$kind" 192.0.2.4 2001:db8::4
	done
	check_equal "GRE: TCP crosses it" 300000 "$(stream '[2001:db8::4]')"
	stop_daemons
	finish
fi

ip -n n1 link add many type ipip local 192.0.2.1
check_exit "a tunnel with no remote end is refused" 3 'a tunnel with one local and one remote end' \
	on 1 marasd many

add_tunnel ipip
start_mesh --key-file "$key"
check_tunnel IPIP 192.0.2.4
delete_tunnel
add_tunnel tun
check_tunnel TUN 192.0.2.4 2001:db8::4
check_equal "the other end has a link address of zeros" '["00:00:00:00:00:00"]' \
	"$(query 2 neighbours '[.neighbours[] | select(.interface == "site").link_address] | unique')"
timed check_equal "the topology calls it a tunnel" '["ethernet","tunnel","ethernet"]' \
	"$(query 1 topology '[.links[].properties.type]')"
for far in 192.0.2.4 '[2001:db8::4]'; do
	check_equal "TCP reaches $far" 300000 "$(stream "$far")"
done

on 2 nft -f - <<-END
	table inet watch {
		counter echoes {}
		chain in {
			type filter hook prerouting priority -500
			iifname site meta pkttype host udp dport 4000 counter name echoes
		}
	}
END
for group in 239.1.2.3 ff05::1234; do
	check_equal "multicast to $group crosses it" "10 arrived, 0 copies" "$(multicast "$group")"
done
check_equal "and is not sent back" 0 "$(nft_packets 2 list watch echoes)"
stop_daemons

# AODV sends to 255.255.255.255, and the paper's protocol needs each packet's previous hop.
for protocol in maras aodv maras-paper; do
	start_mesh --protocol "$protocol"
	for far in 192.0.2.4 2001:db8::4; do
		check "$protocol reaches $far with no key" eventually answers 1 "$far"
	done
	stop_daemons
done

ip -n n4 address add 10.4.0.1/24 dev lo
start_mesh
stop_daemon 4
start_daemon 4 --announce 10.4.0.0/24 to3
for node in 1 2; do
	check "n$node reaches a LAN at the other site" eventually answers "$node" 10.4.0.1
done

start_stream 1 192.0.2.4
delete_tunnel
kill "$stream"
stop_daemons
check "the module unloads after a tunnel has gone under traffic" rmmod maras
finish
