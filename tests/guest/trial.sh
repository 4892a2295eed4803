# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it lasts eight minutes of virtual time
# not on debug: its answers hold only in virtual time
# A field trial in small, on radios. Under traffic, every node is upgraded twice, at
# first from the release, and the key is changed. Then the report must explain faults.
#
#          .--- node1 ---.
#     node0               node3 --- node4
#          '--- node2 ---'
# shellcheck disable=SC2016
. tests/compat/compat.sh
. tests/lab.sh
enter_lab '[links]' 'node0 node1' 'node0 node2' 'node1 node3' 'node2 node3' 'node3 node4'

release=$(releases | head -n 1)
is_built "$release" "a trial" || finish
cd "$TEST_TMP" || exit
umask 077
nodes=(0 1 2 3 4)

# install NODE VERSION: as a new file, the way that a package does it.
install() {
	cp --remove-destination "$(as "$2" command -v marasd)" "$(command -v marasctl)" "$1"
}

start() {
	on "$1" setsid -f "$PWD/$1/marasd" --config "$PWD/$1/conf" 2>>"$1/log"
}

ask() {
	on "$1" marasctl "$2" --json | jq -cr "$3"
}

# stop NODE SIGNAL
stop() {
	local pid

	pid=$(ask "$1" status .pid)
	kill -s "$2" "$pid"
	while [[ -e /proc/$pid/exe ]]; do
		sleep 0.1
	done
}

upgrade() {
	install "$1" current
	grep -q record "$1/conf" || echo "record = $PWD/records/node$1" >>"$1/conf"
	on "$1" marasctl restart
}

is_upgraded() {
	local program

	program=/proc/$(ask "$1" status .pid)/exe
	[[ $program -ef $1/marasd ]] && cmp -s "$program" "$(command -v marasd)"
}

# use_keys FILE... NODE
use_keys() {
	cat "${@:1:$#-1}" >"${!#}/key" && on "${!#}" marasctl reload
}

# in_turn COMMAND...: with each node as its last word.
in_turn() {
	local node

	for node in "${nodes[@]}"; do
		"$@" "$node" || return
		sleep 3
	done
}

fingerprints() {
	local node

	for node in "${nodes[@]}"; do
		ask "$node" neighbours '.neighbours[].key_fingerprints'
	done | sort -u
}

rest_relay() {
	stop "$1" TERM && sleep 3 && start "$1" && sleep 20
}

# loses NAME MOST SECONDS COMMAND...: it succeeds in that time, under pings in both families.
loses() {
	local address pings=() status=0

	for address in 198.18.0.5 fd18::5; do
		on 0 ping -q -i 0.1 -c $(($3 * 10)) -W 3 $address >"ping$address" &
		pings+=($!)
	done
	sleep 1
	"${@:4}" >output 2>&1 || status=1
	kill -0 "${pings[@]}" || status=1
	wait "${pings[@]}"
	awk -v least=$(($3 * 20 - $2)) '/received/ { sum += $4 } END { exit sum < least }' ping* || status=1
	tap_result $status "$1" "$(cat output ping*)"
}

# for_a_while SECONDS COMMAND UNDO
for_a_while() {
	eval "$2"
	sleep "$1"
	eval "$3"
	sleep 20
}

modprobe maras
mkdir records
marasctl genkey >old.key
marasctl genkey >new.key
for node in "${nodes[@]}"; do
	mkdir "$node"
	cp old.key "$node/key"
	printf '%s\n' 'interface = wlan0' "key-file = $PWD/$node/key" >"$node/conf"
	on "$node" ip address add "fd18::$((node + 1))/64" dev wlan0 nodad
	install "$node" "$release"
	start "$node"
done
sleep 30
check_not "the trial starts on the release" is_upgraded 3
for address in 198.18.0.5 fd18::5; do
	check "which routes to $address" on 0 ping -c 20 -i 0.2 -w 30 $address
done

# The release leaves nothing to take over, so packets wait while each node relearns.
loses "every node is upgraded from it in turn" 20 25 in_turn upgrade
check "all then run the new daemon" in_turn is_upgraded
loses "a further upgrade loses no packet" 0 25 in_turn upgrade
check "and replaces every daemon" in_turn is_upgraded
loses "nor does adding a key" 0 40 in_turn use_keys old.key new.key
check_equal "which every neighbour shows" "$(ask 0 status .key_fingerprints)" "$(fingerprints)"
loses "nor revoking the first" 0 40 in_turn use_keys new.key
check_equal "which they show too" "$(ask 0 status '.key_fingerprints[:1]')" "$(fingerprints)"
loses "nor stopping one of two relays" 0 35 rest_relay 1
loses "nor stopping the other" 0 35 rest_relay 2

on 0 ping -q -i 0.1 -c 1700 198.18.0.5 >/dev/null &
sleep 10
for_a_while 8 'maras-lab fail node3 node4' 'maras-lab restore node3 node4'
for_a_while 20 'stop 3 TERM' 'start 3'
for_a_while 25 'stop 3 KILL' 'start 3'
for_a_while 12 "on 3 nft 'table inet t { chain c { type filter hook forward priority 0; drop; }; }'" \
	'on 3 nft delete table inet t'
wait $!
maras-lab trial --json records >report.json
# A fault may stop the requests, the replies or both.
check_equal "the report names the cause of each outage, and finds no other" \
	"link node3 node4, stopped node3, died node3, drops node3" \
	"$(jq -r '.outages[].cause | [.kind // "none"] + .nodes | join(" ")' report.json |
		uniq | sed -z 's/\n$//; s/\n/, /g')" || maras-lab trial records | sed 's/^/# /'
for node in "${nodes[@]}"; do
	stop "$node" KILL
done
finish
