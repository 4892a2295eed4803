# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it runs some eighty commands on seven daemons
# not on debug: its waits need virtual time
# Names, traces and remote reads, with the commands of Documentation/users/far-nodes.md.
#
#           n2 mill
#          /       \
#   n1 home         n4 mast --- n5 farm
#          \       /
#           n3 barn
# shellcheck disable=SC2016,SC2317
. tests/compat/compat.sh

names=([1]=home mill barn mast farm)
key=$TEST_TMP/key
export LD_LIBRARY_PATH=/run/bin

# from_manual NUMBER: types that block of commands on n1.
from_manual() {
	code_blocks sh Documentation/users/far-nodes.md "$1" | sed 's/^sudo //' >"$TEST_TMP/commands"
	on 1 sh -e "$TEST_TMP/commands"
}

# The packets of n4 that begin with a message of either service, behind a MAC TLV.
service_packets() {
	nft_packets 4 list watch services
}

# forge NAME: n9 tells n8 that name, in the syntax of printf.
forge() {
	local length

	forged=$((${forged:-0} + 1))
	length=$(printf '%b' "$1" | wc -c)
	printf '%b' "$(printf '\\x%s' 00 f7 f3 00 "$(printf %02x $((21 + length)))" c0 00 02 09 01 00 00 \
		"$(printf %02x "$forged")" 00 "$(printf %02x $((7 + length)))" 80 10 01 01 81 10 \
		"$(printf %02x "$length")")$1" >"$TEST_TMP/packet"
	on 9 socat -u "$TEST_TMP/packet" UDP4-DATAGRAM:192.0.2.8:269,bind=:269,ttl=1
	sleep 0.1
}

modprobe maras
install -D -t /run/bin "$(dirname "$(command -v marasd)")/libnss_maras.so.2"
share_programs
echo 'hosts: files' >/etc/nsswitch.conf
marasctl genkey >"$key"
graph 1-2 1-3 2-4 3-4 4-5 8-9
add_ipv6 1 2 3 4 5
on 4 nft 'table inet watch { counter services {}; chain out {
	type filter hook output priority 0; udp dport 269 @th,296,8 247-248 counter name services; }; }'
for node in 1 2 3 4; do
	start_node "$node" --key-file "$key" --name "${names[node]}"
done
unshare --uts bash -c 'echo Farm.example.org >/proc/sys/kernel/hostname && exec "$@"' - \
	ip netns exec n5 marasd --key-file "$key" to4 2>"$TEST_TMP/log5" &
daemons[5]=$!
sleep 30
check "the mesh routes" all_answered 5 1 192.0.2.5
on 1 marasctl routes --numeric >/dev/null
on 1 marasctl routes --json >/dev/null
check_equal "names and reads take no air until they are used" 0 "$(service_packets)"

check_match "a table shows names" '^mill +to2 ' "$(on 1 marasctl neighbours)"
check_equal "those of neighbours take no air farther away" 0 "$(service_packets)"
check_match "a far node's is its host name, and any user sees it" '^farm +- .* (mill|barn) +to[23] ' \
	"$(as_nobody 1 marasctl routes)"
check "which does take air" test "$(service_packets)" -gt 0
check_match "--numeric shows addresses" '^192.0.2.2 +to2 ' "$(on 1 marasctl neighbours --numeric)"

on 4 tc qdisc add dev to5 root netem delay 20ms
check "the manual's recipe runs" from_manual 1
recipe=$tap_output
check_equal "it lists both addresses of every node" 10 "$(grep -cE '^[a-z]{4} +[0-9a-f.:]+$' <<<"$recipe")"
check_match "its trace has a hop's rate and backup" '^  1 (mill +to2 +10000.0 .* barn|barn +to3 +10000.0 .* mill)$' "$recipe"
check_match "and the delay of the slow link" '^  3 farm +to5 +10000.0 +[0-9]+ +[0-9]+ +2[0-9]\.[0-9] +0 -$' "$recipe"
check_match "it shows the far node's status" '^address +192.0.2.5/24' "$recipe"
check_match "and its neighbours" '^mast +to4 ' "$recipe"
on 4 tc qdisc del dev to5 root

check_exit "ping does not know the name by itself" 2 'farm' on 1 ping -c 1 farm
check_exit "it does after the manual's step" 0 '3 received' from_manual 2
for family in 4 6; do
	check_match "any user finds its IPv$family address, in either letter case" '(192.0.2.|2001:db8::)5 +STREAM' \
		"$(as_nobody 1 getent "ahostsv$family" FARM)"
done
check_match "an address gives its name" 'farm$' "$(on 1 getent hosts 2001:db8::5)"
check_exit "a name with a dot is not the mesh's" 2 'farm.example' on 1 ping -c 1 farm.example.org
check_match "a hosts file has the names" '^192.0.2.5 farm$' "$(on 1 marasctl names --hosts)"

on 1 marasctl trace --json 2001:db8::5 >"$TEST_TMP/trace"
check "a trace works in IPv6" json_holds '.complete and [.hops[1:][].name] == ["mast", "farm"]' "$TEST_TMP/trace"
on 1 marasctl names --json >"$TEST_TMP/names"
check_empty "the manual has the JSON's fields" undocumented "$TEST_TMP"/{trace,names}
check_equal "the topology has the names" "home mill barn mast farm" "$(query 1 topology '.nodes[].label' | xargs)"
check_match "and Graphviz gets them" '"192.0.2.5" \[label="farm' "$(on 1 marasctl topology --dot)"
check_equal "an answer of several pieces arrives whole" "$(query 4 neighbours '[.neighbours[].address]')" \
	"$(on 1 marasctl neighbours --node mast --json | jq -c '[.neighbours[].address]')"
check_match "a node can name itself" '^name +home$' "$(on 1 marasctl status --node home)"
check_exit "only root reads other nodes" 1 'use sudo' as_nobody 1 marasctl status --node farm
for command in reload census claim monitor names remote; do
	check_match "another node cannot ask for $command" 'cannot be read from another node' "$(
		for _ in 1 2; do
			echo "{\"command\":\"remote\",\"id\":$((tap_count)),\"node\":\"192.0.2.2\",\"ask\":\"$command\"}"
			sleep 0.5
		done | on 1 socat - ABSTRACT-CONNECT:maras
	)"
done
check_exit "an unknown name is an error" 1 'no node answers to the name shed' on 1 marasctl trace shed
check_exit "so is an address outside the mesh" 1 'not the address of a node' on 1 marasctl trace 198.51.100.1
check_exit "a trace to nobody says where it ends" 1 'this node has no route to 192.0.2.77' on 1 marasctl trace 192.0.2.77
check_exit "selftest takes a name" 1 '192.0.2.2 is not a neighbour on a radio' on 1 marasctl selftest mill

for node in 1 4; do
	ip netns exec "n$node" timeout 7 marasctl record "$TEST_TMP/records/card$node" &
done
sleep 8
check_equal "a trial's report has the names, also of neighbours without a record" "barn farm home mast mill" \
	"$(maras-lab trial --json "$TEST_TMP/records" | jq -r '.nodes[].name' | sort | xargs)"

stop_daemon 3
start_node 3 --key-file "$key" --name farm
sleep 60
check_exit "a name that two nodes have is refused" 1 'both .* are called farm' on 1 marasctl trace farm
check_exit "it does not resolve" 2 'farm' on 1 ping -c 1 farm
check_match "tables show the address instead" '^192.0.2.3 +to3 ' "$(on 1 marasctl neighbours)"
check_match "and the list of names says why" '^farm +192.0.2.5 \(another' "$(on 1 marasctl names)"

for version in $(releases); do
	is_built "$version" "a relay of that release" || continue
	stop_daemon 4
	as "$version" start_node 4 --key-file "$key"
	stop_daemon 5
	start_node 5 --key-file "$key" --name "shed-${version//./-}"
	sleep 20
	check_match "$version: a node behind such a relay is found and read" '^ +drop_no_route' \
		"$(on 1 marasctl stats --node "shed-${version//./-}")"
	check_exit "$version: a trace stops at the relay" 1 '192.0.2.4 does not answer' on 1 marasctl trace 192.0.2.5
	check_match "$version: and still reaches the destination" '^  - shed.* 0 -$' "$tap_output"
	check_match "$version: the current tool shows that daemon's tables" '^192.0.2.5 +to5 ' "$(on 4 marasctl neighbours)"
done

stop_daemon 1
start_node 1
sleep 5
check_exit "a node without the key reads nothing" 1 'does not answer' on 1 marasctl status --node 192.0.2.2
check_exit "and learns no name" 1 'no node answers' on 1 marasctl status --node mill

start_node 8 --name gate
for name in 'a\033[2Jb' 'a"b' 'a\nb' 'a b' 'a\0b' 'www.example.org' 'localhost' '3221225985' '-f' '\xc3\xa4'; do
	forge "$name"
done
check_equal "hostile names are counted" 10 "$(control_counter 8 malformed)"
check_equal "and none is kept" "192.0.2.8 gate" "$(on 8 marasctl names --hosts)"
forge Well-2
check_match "a proper one is" '^192.0.2.9 well-2$' "$(on 8 marasctl names --hosts)"
check_exit "marasd refuses a wrong name" 2 "cannot be a node's name" marasd --name a.b --check to9

check_match "maras_up is 1" '^maras_up 1$' "$(on 8 marasctl stats --prometheus)"
stop_daemons
check_exit "and 0 when the daemon is down" 0 '^maras_up 0$' on 8 marasctl stats --prometheus
finish
