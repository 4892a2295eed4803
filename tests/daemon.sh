# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For guest tests of marasd: a chain of namespaces, where nN is 192.0.2.N/24.
#
#   n1 right --- left n2 right --- left n3 ...

declare -A daemons=()
# The default protocol, or all of them for "make test-protocols".
protocols=maras
# shellcheck disable=SC2034
[[ ! ${MARAS_EVERY_PROTOCOL-} ]] || protocols=$(marasd --list-protocols) || exit
# An array, so that $! is the command's own process.
nobody=(setpriv --reuid 65534 --regid 65534 --clear-groups)

# on NODE COMMAND...
on() {
	ip netns exec "n$1" "${@:2}"
}

as_nobody() {
	on "$1" "${nobody[@]}" "${@:2}"
}

# The checkout may lie where only root can look.
share_programs() {
	mkdir -p /run/bin
	cp "$(dirname "$(command -v marasd)")"/{marasd,marasctl,maras-research.so} /run/bin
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
	local pace=()

	# The default protocol's probes would take all the time of a slow kernel.
	if ((${patience:-1} > 1)) && [[ "$* " != *'--protocol '* || "$* " == *'--protocol maras '* ]]; then
		pace=(--probe-interval-ms 3000)
	fi
	: >"$TEST_TMP/log$1"
	ip netns exec "n$1" marasd "${pace[@]}" "${@:2}" 2>>"$TEST_TMP/log$1" &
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

# A daemon that had crashed would let every check for silence pass, so that is a failure.
stop_daemons() {
	local node

	for node in "${!daemons[@]}"; do
		stop_daemon "$node" ||
			tap_result $? "marasd on n$node ends with status 0" "$(<"$TEST_TMP/log$node")"
	done
}

# query NODE COMMAND JQ-FILTER: applies the filter to marasctl's JSON.
query() {
	on "$1" marasctl "$2" --json | jq -cr "$3"
}

# control_counter NODE NAME
control_counter() {
	query "$1" stats ".control.$2"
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

# capture NODE FILE FILTER...: runs tcpdump as $capture, until end_capture.
capture() {
	ip netns exec "n$1" tcpdump -Z root -i any -U --immediate-mode -w "${@:2}" 2>/dev/null &
	capture=$!
	sleep 1
}

end_capture() {
	kill "$capture"
	wait "$capture"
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

# mesh_interfaces NODE: in a chain or a graph.
mesh_interfaces() {
	on "$1" ls /sys/class/net | grep -E '^(to|left$|right$)'
}

# add_ipv6 NODE...: nN becomes 2001:db8::N/64 too.
add_ipv6() {
	local node interface

	for node; do
		for interface in $(mesh_interfaces "$node"); do
			on "$node" ip address add "2001:db8::$node/64" dev "$interface" nodad
		done
	done
}

# start_node NODE FLAG...: on all of the node's interfaces.
start_node() {
	local interfaces

	mapfile -t interfaces < <(mesh_interfaces "$1")
	start_daemon "$@" --state-dir "$TEST_TMP/state$1" "${interfaces[@]}"
}

# cut_off NODE add|del: the node loses every packet, while its links keep their carrier.
cut_off() {
	local interface

	for interface in $(mesh_interfaces "$1"); do
		on "$1" tc qdisc "$2" dev "$interface" root netem loss 100%
	done
}

# answers NODE ADDRESS
answers() {
	on "$1" ping -c 1 -W 1 "$2" >/dev/null
}

# all_answered COUNT NODE PING-ARGUMENT...: five pings a second.
all_answered() {
	on "$2" ping -q -c "$1" -i 0.2 -W 1 "${@:3}" | tee /dev/stderr |
		grep -q ' 0% packet loss'
}

# start_stream NODE ADDRESS: ten pings a second, once one has been answered.
start_stream() {
	eventually answers "$@"
	ip netns exec "n$1" ping -n -i 0.1 "$2" >"$TEST_TMP/stream" 2>&1 &
	stream=$!
	sleep 1
}

# Ends the stream, and prints how many pings before its last few got no answer.
stream_losses() {
	sleep 1
	kill -INT "$stream"
	sleep 0.1
	awk '/bytes from/ { split($0, part, /icmp_seq=/); answered[part[2] + 0] }
		/packets transmitted/ {
			for (i = 1; i < $1 - 5; i++)
				lost += !(i in answered)
			print lost + 0
		}' "$TEST_TMP/stream"
}
