# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The files that users store. In a guest, write_stored has the programs in PATH write
# one of each format, and read_stored prints the values that they read from them, each
# on a line that starts with the format's name. Both work in the current directory.
#
#   n1 --- n2 --- n3      and a radio in n4

# shellcheck disable=SC2034
stored_formats=(config key agent agent-store history sysctls join scenario netjson daemon result sweep)

# values LABEL [JQ-FILTER]: a line for each value in the JSON. Libraries differ in a
# number's last digits.
values() {
	jq -r --arg name "$1" "${2:-.}"' | tostream | select(length == 2) |
		"\($name) \(.[0] | map(tostring) | join(".")) \(.[1] |
			if type == "number" then . * 1e6 | round / 1e6 else . end | tojson)"'
}

# The records of join and of the sysctls name interfaces by number. Each interface is
# made in a namespace that has only lo, so that its number is the same on any kernel.
build_network() {
	local phy

	sysctl -qew net.core.fb_tunnels_only_for_init_net=1
	graph 1-2 2-3
	add_ipv6 1 2 3
	modprobe -r mac80211_hwsim
	modprobe mac80211_hwsim radios=1
	ip netns add n4
	phy=$(</sys/class/net/wlan0/phy80211/name)
	iw dev wlan0 del
	iw phy "$phy" set netns name n4
	on 4 iw phy "$phy" interface add wlan0 type managed
	modprobe maras
}

remove_network() {
	rmmod mac80211_hwsim
	ip -all netns delete
}

# Settings from each part of the file, and a section of a protocol that is not in use.
write_config() {
	marasd --print-config --key-file key --agent-keys signers --state-dir state \
		--announce 10.0.3.0/24,fd00:3::/64 --accept 10.0.0.0/8 --refuse 0.0.0.0/0 --ipv6 no \
		--linger-ms 1234 --seed 7 --hold-ms 2500 --salvage no --noise 0.25 wlan0 eth1
	marasd --print-config --protocol aodv --net-diameter 12 | sed -n '/^\[/,$p'
}

write_daemon_state() {
	local node

	for node in 1 2 3; do
		start_node "$node" --protocol eorp
	done
	sleep 16
	gets_reply 1 192.0.2.3
	gets_reply 1 2001:db8::3
	gets_reply 1 192.0.2.99
	sleep 60
	stop_daemons
	cp "$TEST_TMP"/state2/eorp-ipv[46].history .

	start_node 2 --protocol marp --agent-keys signers
	on 2 marasctl agent show maintenance | sed '1s/1$/7/' >"$TEST_TMP/agent"
	marasctl agent sign key "$TEST_TMP/agent" >agent.signed
	on 2 marasctl agent load agent.signed
	stop_daemons
	cp "$TEST_TMP"/state2/marp-ipv4.history .

	for node in 1 2 3; do
		start_node "$node"
	done
	sleep 30
	on 1 marasctl topology --json >topology.json
	stop_daemon 1
	stop_daemon 3
	cp /run/maras/sysctls-* sysctls
	stop_daemons
}

write_stored() {
	copy_scenarios .
	marasctl genkey >key
	chmod 600 key
	marasctl agent pubkey key >signers
	write_config >marasd.conf
	maras-lab describe --source busy >busy.ini

	build_network
	write_daemon_state
	ip -n n4 address add 198.51.100.7/24 dev wlan0
	ip -n n4 link set wlan0 up
	on 4 iw dev wlan0 set power_save on
	ip -n n4 route add 203.0.113.0/24 via 198.51.100.1
	# The record has the daemon's path, which must not be one of this host.
	mkdir -p /run/sbin
	cp "$(command -v marasd)" "$(command -v marasctl)" /run/sbin
	PATH=/run/sbin:$PATH on 4 marasctl join wlan0 picnic
	cp /run/marasctl/join-*.json join.json
	on 4 marasctl leave
	remove_network

	maras-lab run village.ini --place host --quiet --weights --output result.json
	maras-lab sweep pair.ini --place host --protocol maras --vary flow.rate=5 --seeds 2 \
		--output-dir sweep 2>"$TEST_TMP/log" || cat "$TEST_TMP/log" >&2
	rm -r sweep/plots sweep/report.html
}

read_config() {
	local protocol

	for protocol in maras aodv; do
		marasd --config marasd.conf --protocol "$protocol" --print-config |
			sed "/=/!d; s/^/config $protocol /"
	done
}

read_agents() {
	local agent='.agents[] | select(.role == "maintenance" and .address == "192.0.2.2") |
		{ version, hash, signer }'

	mkdir -p "$TEST_TMP/state2"
	rm -f "$TEST_TMP"/state2/*
	start_node 2 --protocol marp --agent-keys signers
	on 2 marasctl agent load agent.signed >/dev/null
	on 2 marasctl agent list --json | values agent "$agent"
	stop_daemons

	cp marp-*.history "$TEST_TMP/state2"
	start_node 2 --protocol marp --agent-keys signers
	on 2 marasctl agent list --json | values agent-store "$agent"
	echo "agent-store text $(on 2 marasctl agent show maintenance | sha256sum)"
	stop_daemons
}

read_history() {
	mkdir -p "$TEST_TMP/state2"
	cp eorp-*.history "$TEST_TMP/state2"
	start_node 2 --protocol eorp --key-file key
	on 2 marasctl status --json | values key '{ keys }'
	on 2 marasctl history --json | values history \
		'[.history[] | { destination, neighbour, region, requests, answered }] | sort_by(.destination)'
	stop_daemons
}

# A killed daemon leaves its sysctls, and only the record says what they were before.
read_sysctls() {
	start_node 2
	stop_daemon 2 KILL
	cp sysctls /run/maras/sysctls-*
	start_node 2
	stop_daemons
	on 2 sysctl net.ipv4.conf.{all,to1,to3}.{forwarding,send_redirects,accept_redirects,accept_local} \
		net.ipv6.conf.{all,to1,to3}.{forwarding,accept_redirects} | sed 's/^/sysctls /'
}

# The record is of another mesh, and of a radio in another state. Only the process is
# this guest's.
read_join() {
	local pid stat

	on 4 marasctl join wlan0 other >/dev/null
	pid=$(on 4 marasctl status --json | jq .pid)
	read -ra stat <"/proc/$pid/stat"
	jq "(.changes[] | select(.pid)) += { pid: $pid, start_ticks: ${stat[21]} }" join.json \
		>"$TEST_TMP/join.json"
	cp "$TEST_TMP/join.json" /run/marasctl/join-*.json
	{
		on 4 marasctl leave | grep -o picnic
		on 4 marasctl status &>/dev/null || echo "no daemon"
		on 4 iw dev wlan0 info | grep -o 'type .*'
		on 4 iw dev wlan0 get power_save
		ip -n n4 -oneline address show dev wlan0 up scope global | grep -o 'inet6\? [^ ]*'
		ip -n n4 route show 203.0.113.0/24 | grep -o '.* via [^ ]*'
	} | sed 's/^/join /'
}

read_lab_files() {
	local file

	for file in *.ini; do
		maras-lab describe --json "$file" | values "scenario $file" 'del(.notes)'
	done
	maras-lab describe --json topology.json | values netjson 'del(.notes)'
	maras-lab run pair.ini --place host --daemon static.daemon --option on --quiet --output - |
		values daemon '[.protocol.name, .versions.daemon, .total.delivered_percent]'
	maras-lab report --format json result.json | values result
	maras-lab report --format json sweep | values sweep
	maras-lab report --format runs-csv sweep | tr -d '\r' | awk -F , '{ for (i = 1; i <= NF; i++)
		if (NR == 1) heading[i] = $i; else print "sweep run", NR - 1, heading[i], $i }'
}

read_stored() {
	chmod 600 key
	read_config
	marasctl agent pubkey key | sed -n 's/^signer/key &/p'
	build_network
	! has_marp || read_agents
	read_history
	read_sysctls
	read_join
	remove_network
	read_lab_files
}
