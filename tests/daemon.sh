# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For guest tests of marasd: a chain of namespaces, where nN is 192.0.2.N/24.
#
#   n1 right --- left n2 right --- left n3 ...

declare -A daemons=()

# on NODE COMMAND...
on() {
	ip netns exec "n$1" "${@:2}"
}

as_nobody() {
	on "$1" setpriv --reuid 65534 --regid 65534 --clear-groups "${@:2}"
}

# The checkout may lie where only root can look.
share_programs() {
	mkdir -p /run/bin
	cp "$(command -v marasd)" "$(command -v marasctl)" /run/bin
	PATH=/run/bin:$PATH
}

# interface_up NODE INTERFACE
interface_up() {
	ip -n "n$1" address add "192.0.2.$1/24" dev "$2"
	ip -n "n$1" link set "$2" up
}

# wire NODE: to the next one.
wire() {
	ip link add right netns "n$1" type veth peer name left netns "n$(($1 + 1))"
	interface_up "$1" right
	interface_up $(($1 + 1)) left
}

# chain LENGTH
chain() {
	local node

	for ((node = 1; node <= $1; node++)); do
		ip netns add "n$node"
		ip -n "n$node" link set lo up
		((node == 1)) || wire $((node - 1))
	done
}

# eventually COMMAND...: it succeeds within about 15 s.
eventually() {
	local tries

	for ((tries = 0; tries < 30 * ${patience:-1}; tries++)); do
		"$@" && return
		sleep 0.5
	done
	return 1
}

# logged NODE TEXT
logged() {
	grep -qF -e "$2" "$TEST_TMP/log$1"
}

# start_daemon NODE ARGUMENT...
start_daemon() {
	: >"$TEST_TMP/log$1"
	ip netns exec "n$1" marasd "${@:2}" 2>>"$TEST_TMP/log$1" &
	daemons[$1]=$!
	eventually logged "$1" "routing as"
}

# start_chain LENGTH FLAG...
start_chain() {
	local node

	start_daemon 1 "${@:2}" right
	for ((node = 2; node < $1; node++)); do
		start_daemon "$node" "${@:2}" left right
	done
	start_daemon "$1" "${@:2}" left
	sleep 2
}

# stop_daemon NODE [SIGNAL]: returns its status.
stop_daemon() {
	local pid=${daemons[$1]}

	unset "daemons[$1]"
	kill -s "${2:-TERM}" "$pid"
	wait "$pid" 2>/dev/null
}

stop_daemons() {
	local node

	for node in "${!daemons[@]}"; do
		stop_daemon "$node"
	done
}

# control_counter NODE NAME
control_counter() {
	on "$1" marasctl stats --json | jq ".control.$2"
}

# nft_packets NODE list|reset TABLE COUNTER: reads a named counter of nftables.
nft_packets() {
	on "$1" nft "$2" counter inet "$3" "$4" | awk '$1 == "packets" { print $2 }'
}

# sysctls NODE
sysctls() {
	on "$1" grep -rs '' /proc/sys/net/ipv{4,6}/conf | sort
}

# undocumented FILE...: the fields of this JSON that the manual lacks.
undocumented() {
	local field

	jq -r '.. | objects | keys[]' "$@" | sort -u | grep . | while read -r field; do
		grep -qF "\`$field\`" Documentation/internals/control.md || echo "$field"
	done
}

# reaches NODE NODE
reaches() {
	on "$1" ping -c 1 -W "${patience:-1}" "192.0.2.$2" >/dev/null
}

# graph A-B...: in place of a chain. On each node, toN leads to node N.
graph() {
	local pair node

	for pair; do
		for node in "${pair%-*}" "${pair#*-}"; do
			[[ -e /run/netns/n$node ]] || { ip netns add "n$node" && ip -n "n$node" link set lo up; }
		done
		ip link add "to${pair#*-}" netns "n${pair%-*}" type veth peer name "to${pair%-*}" netns "n${pair#*-}"
		interface_up "${pair%-*}" "to${pair#*-}"
		interface_up "${pair#*-}" "to${pair%-*}"
	done
}

# graph_interfaces NODE
graph_interfaces() {
	on "$1" ls /sys/class/net | grep '^to'
}

# add_ipv6 NODE...: nN becomes 2001:db8::N/64 too.
add_ipv6() {
	local node interface

	for node; do
		for interface in $(graph_interfaces "$node"); do
			on "$node" ip address add "2001:db8::$node/64" dev "$interface" nodad
		done
	done
}

# start_node NODE FLAG...: on all of a graph's node's interfaces.
start_node() {
	local interfaces

	mapfile -t interfaces < <(graph_interfaces "$1")
	start_daemon "$@" --state-dir "$TEST_TMP/state$1" "${interfaces[@]}"
}

# cut_off NODE add|del: it falls silent, and its links keep their carrier.
cut_off() {
	local interface

	for interface in $(graph_interfaces "$1"); do
		on "$1" tc qdisc "$2" dev "$interface" root netem loss 100%
	done
}
