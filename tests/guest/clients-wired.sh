# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it waits for a lease, and restarts every program
# not on debug: it waits for leases
# Clients on LAN ports, through a split and a merge, restarts and a released relay.
#
#   n1 --- n2 --- n3 --- n4      n2 is of the first release, if that is built.
#    |             |
#   n11, n12      n13
. tests/compat/compat.sh
. tests/clients.sh

taken=10.192.7.7

has_address() {
	[[ $(client_address "$1") == "$2" ]]
}

has_other_address() {
	client_address "$1" && ! has_address "$@"
}

# traces NODE: all that serve and the clients add.
traces() {
	on "$1" sh -c 'ls /sys/class/net; ip -brief link show lan; nft list tables; ip -4 rule; ip -6 rule
		ip route show table all | grep "table 268"; cat /proc/sys/net/ipv4/conf/*/rp_filter'
}

install_hostapd
modprobe maras
chain 4
add_ipv6 1 2 3 4
add_lan 1
add_lan 3
before=$(traces 3)
check_exit "serve needs the daemon" 1 "marasd" on 1 marasctl serve lan
relay=current
! is_built 0.1.0 "it relays for clients" || relay=0.1.0
as "$relay" start_node 2
for node in 1 3 4; do
	start_node "$node"
done
sleep 5
check_not "without clients there is no tunnel" test -e /proc/"${daemons[4]}"/net/dev_snmp6/maras-tunnel

ip -n n1 address add 192.168.1.5/24 dev lan
check_exit "serve refuses a port that is in use" 1 "lan has an address" on 1 marasctl serve lan
ip -n n1 address flush lan
check_exit "and an absent one" 2 'no interface "eth7"' on 1 marasctl serve eth7
check_exit "and a radio's flags for a cable" 2 "no interface is a radio" on 1 marasctl serve lan --open
check "one node serves" start_serving 1 lan || finish
check "and another" start_serving 3 lan
check_exit "a second serve is refused" 1 "runs already" on 1 marasctl serve lan

cut_off 2 add
add_client 11 1
add_client 13 3
start_dhcp 11 -r $taken
start_dhcp 13 -r $taken
check "one part of a split mesh gives out an address" eventually has_address 11 $taken
check "and so does the other" eventually has_address 13 $taken
cut_off 2 del
sleep 120
check "at its next renewal after the merge, one client gets another" eventually has_other_address 13 $taken ||
	{ sed "s,^,# ," "$TEST_TMP/dhcp13" && finish; }
check "the other keeps it" has_address 11 $taken
check "they reach each other across a relay of release $relay" eventually reaches_client 11 13

sleep 2
add_client 12 1
start_dhcp 12 -r "$(client_address 13)"
check "a node does not give out what another has" eventually has_other_address 12 "$(client_address 13)"
eventually has_addresses 12 >/dev/null
check "two clients of one node reach each other" eventually reaches_client 11 12
check_not "the router sends them no redirect" grep -q '^Icmp6InRedirects\s*[1-9]' /proc/"${leases[11]}"/net/snmp6
move_client 12 3
on 12 ping -c 1 -W 1 192.0.2.4 >/dev/null
sleep 0.5
check_equal "a client that does not notice its move is found by its first packet" 192.0.2.3 "$(located 1 12)"
check "also in the other family" answers 11 "$(client_address 12 6)"

ip -n n12 address add fd01:db8:0:c::77/64 dev eth0 nodad noprefixroute
check "an IPv6 address that was never announced is learnt from its traffic" \
	eventually on 12 ping -c 1 -W 1 -I fd01:db8:0:c::77 2001:db8::4
on 4 nft 'table inet count { counter forged {}
	chain in { type filter hook prerouting priority -400; icmp type echo-request counter name forged; }; }'
ip -n n12 address add 192.0.2.1/32 dev eth0
on 12 ping -c 2 -W 1 -I 192.0.2.1 192.0.2.4 >/dev/null
ip -n n12 address delete 192.0.2.1/32 dev eth0
answers 12 192.0.2.4
check_equal "only a client's packets from its own prefix are forwarded" 1 "$(nft_packets 4 list count forged)"

start_stream 11 "$(client_address 13)"
for node in 1 3; do
	stop_daemon "$node" USR1
	start_node "$node"
	sleep 25
done
check_equal "clients lose no packet while their nodes' daemons are replaced" 0 "$(stream_losses)"
stop_daemon 4
start_node 4
sleep 20
check "a new node learns of the clients" reaches_client 4 13

stop_serving 1 KILL
check "a killed serve is replaced" start_serving 1 lan
check_equal "with its dnsmasq" 2 "$(pgrep -cx -r RS dnsmasq)"
check "and its clients go on" eventually reaches_client 11 13

stop_serving 1
stop_daemon 1
ip -n n1 link add spare type dummy
interface_up 1 spare
start_node 1 spare
ip -n n1 link delete spare
sleep 20
check "serve starts while one of the daemon's interfaces is missing" start_serving 1 lan

stop_daemon 1
start_node 1 --announce 10.192.0.0/16,fd01:db8:0:c::/64
check "once their prefix is announced, a node of release $relay reaches clients" eventually reaches_client 2 13
check "and relays their packets to other nodes in spite of its rp_filter" eventually reaches_client 4 11

check "serve ends when told to" stop_serving 3
stop_serving 1
stop_daemons
check_equal "nothing is left in the kernel" "$before" "$(traces 3)"
check_empty "nor in /run" find /run -name 'marasctl-serve*'
check_not "nor a process" pgrep -x -r RS dnsmasq
finish
