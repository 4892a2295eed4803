# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it sets up three labs
# not on debug: its rates need virtual time
# flwmr's status follows the packets that wait in a radio's driver and in mac80211.
flash=0x60

# send ARGUMENT...: of "tool-traffic send", from node 0.
send() {
	ip netns exec node0 tool-traffic -t $((flash)) send "$@"
}

# connect ADDRESS
connect() {
	ip netns exec node0 ping -c 2 -w 20 "$1" >/dev/null && sleep 3
}

# say NAME: prints it with the queue's length, by the status.
say() {
	ip netns exec node0 marasctl paths --json |
		jq -r --arg name "$1" '"\($name) \((1 - .flows[-1].status) * 50 | round)"'
}

in_a_driver() {
	connect "$1"
	say idle
	send "$1" 40 100 0
	sleep 0.2
	say data
	sleep 0.5
	ip netns exec node0 tool-traffic -e send "$1" 1 100 0 2>&1
	sleep 5
	connect "$1"
	say drained
	# Thirty absent hosts cost thirty route requests.
	send "${1%2}100" 30 100 0 30
	sleep 0.2
	say control
}

in_mac80211() {
	connect "$1"
	send "$1" 200 100 10000
	say light
	send "$1" 400 1400 0 &
	sleep 0.2
	say heavy
	wait
}

if [[ ${MARAS_LAB_SOCKET-} ]]; then
	"$@"
	exit
fi
. tests/tap.sh

# observe FUNCTION FAMILY ADDRESS LINE-OF-THE-SCENARIO...
observe() {
	printf '%s\n' '[scenario]' version=1 '[nodes]' count=2 'spacing=5 m' "family=$2" \
		'[radio]' "${@:4}" >"$TEST_TMP/pair.ini"
	seen=$(maras-lab shell --place host --protocol flwmr "$TEST_TMP/pair.ini" -- bash "$0" "$1" "$3")
}

for family in ipv4:198.18.0.2 ipv6:2001:2::2; do
	address=${family#*:} family=${family%%:*}
	observe in_a_driver "$family" "$address" 'rate=20 kbit/s'
	check_match "$family: an idle radio has no queue" '^idle 0$' "$seen"
	check_match "$family: 40 packets are seen in the driver" '^data (3[6-9]|40)$' "$seen"
	check_match "$family: Routine is then discarded" 'No buffer space' "$seen"
	check_match "$family: the queue drains" '^drained 0$' "$seen"
	check_match "$family: 30 route requests are seen there too" '^control (2[2-9]|30)$' "$seen"
done
observe in_mac80211 ipv4 198.18.0.2 standard=802.11g tx-status=no '[links]' '0 1 = 7 dB'
check_match "without TX status, packets that have left do not count" '^light [0-2]$' "$seen"
check_match "and those in mac80211's queues do" '^heavy ([345].)$' "$seen"
finish
