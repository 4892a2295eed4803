# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For scripts that drive the module with tool-steer.

# shellcheck disable=SC2034
all_features=tx-status,salvage,duplicates,hash-tcp
declare -A owners=()

# await COMMAND...: until it succeeds, for ten seconds times $patience at most.
await() {
	local deadline=$((SECONDS + 10 * ${patience:-1}))

	until "$@"; do
		((SECONDS < deadline)) || return 1
		sleep 0.05
	done
}

# attach NAMESPACE FEATURES HOLD_MS LINGER_MS [+ COMMAND]...
attach() {
	owners[$1]=$(tool-steer "$1" attach "${@:2}")
}

# As if its daemon had been killed.
stop_owner() {
	[[ ${owners[$1]-} ]] || return 0
	kill -KILL "${owners[$1]}"
	await test ! -e "/proc/${owners[$1]}/fd/0"
	unset "owners[$1]"
}

# shellcheck disable=SC2016
be_router() {
	ip netns exec "$1" sh -c 'cd /proc/sys/net/ipv4/conf && echo 1 >all/forwarding &&
		for file in */send_redirects; do echo 0 >"$file"; done'
}

# Loading conntrack is not enough: it hooks in only where a rule needs it.
track_connections() {
	ip netns exec "$1" nft -f - <<-END
		table inet tracking {
			chain forward {
				type filter hook forward priority filter
				ct state invalid counter drop
				ct state established meta l4proto tcp counter
			}
		}
	END
}

# Joins "near" to "far", which answers no ARP: only the module can reach it.
wire_namespaces() {
	ip -n near -batch - <<-END
		link add out address 02:00:00:00:00:99 up type veth peer in netns far
		address add 192.0.2.1/14 dev out
	END
	ip -n far -batch - <<-END
		link set in address 02:00:00:00:00:01 arp off up
		address add 192.0.2.2/14 dev in
		neighbour add 192.0.2.1 lladdr 02:00:00:00:00:99 dev in
	END
}
