#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# "maras-lab run" as a user starts it: mistakes, the paper's grid, and repeats.
. tests/tap.sh

cd "$TEST_TMP" || exit

# refuses NAME PATTERN ARGUMENT...
refuses() {
	check_match "$1" "^maras-lab: .*$2" "$(maras-lab run "${@:3}" 2>&1)"
}

refuses "an unknown protocol" 'choose from: .*aodv.*babeld' still --protocol olsr
refuses "an unknown place" 'uml, qemu or host' still --place cloud
refuses "an oracle for a rival" 'no activity' still --protocol babeld --oracle
refuses "options that nothing takes" 'leave out --option' \
	still --protocol none --option -x
refuses "an option that batman-adv lacks" 'no option "-x".* hop_penalty' \
	still --protocol batman-adv --option -x
refuses "an option out of its range" 'mesh_hwmp_rootmode takes a number from 0 to 4' \
	still --protocol 802.11s --option mesh_hwmp_rootmode=9
refuses "an output that cannot be written" 'cannot write no/result' \
	still --protocol none --output no/result
refuses "too many packets" 'at most 10000000' \
	still --protocol none --set flow.rate=1000000
printf 'version = 1\n\ncomand = x\n' >typo.daemon
refuses "a mistake in a daemon file" 'typo.daemon:3: no key "comand"' \
	still --daemon typo.daemon
printf '%s\r\n' '; mine' 'Version = "1" # first' 'NAME = "my own"' 'command = a' >typed.daemon
refuses "a daemon file is read in any case, with quotes and comments" 'my own has no activity' \
	still --daemon typed.daemon --oracle
printf 'version = 1\nname =\n' >blank.daemon
refuses "a key with no value" 'blank.daemon:2: name has no value' still --daemon blank.daemon
printf 'version = 2\n' >new.daemon
refuses "a newer daemon file" 'new.daemon:1: .*not version 2' still --daemon new.daemon

# measure JQ-FILTER ARGUMENT...
measure() {
	maras-lab run --output - --set scenario.duration=20 "${@:2}" | jq -c "$1"
}

check_equal "the control delivers nothing" '[200,0]' \
	"$(measure '[.total.sent, .total.delivered]' still --protocol none)"
check_equal "the default protocol delivers 99%" true \
	"$(measure '.total.delivered_percent >= 99' still --set scenario.settle=20)"

figures() {
	measure 'select(.place == "uml") | [.total, .control, .medium]' faults \
		--protocol babeld --set nodes.count=12 --set scenario.settle=15 "$@"
}

first=$(figures)
if [[ -z $first ]] && maras-lab guest --place uml -- true 2>&1 | grep -qi qemu; then
	skip "one seed gives the same figures twice" "User-Mode Linux cannot run here"
else
	check_equal "one seed gives the same figures twice" "$first" "$(figures)"
	check_equal "and the same while it is watched" "$first" \
		"$(figures --pcap watched.pcap --packets watched.csv --logs watched)"
	check_match "whose capture reaches the host" 'Mb/s.* babel' "$(tcpdump -nr watched.pcap 2>&1)"
	second=$(figures --seed 2)
	check "another seed gives others" test "${second:-$first}" != "$first"
fi

check_exit "the demo refuses a kernel that it would not use" 2 'needs "--place qemu"' \
	maras-lab demo --place uml --kernel latest absent
demo=$(maras-lab demo --place uml maras 2>&1)
check_match "the demo's stream leaves the crowded path" '^ +11 s  #{20} .* 2 \[=+\] 100%$' "$demo"
check_match "and loses next to nothing when its relay dies" \
	'^  maras +lost +[0-9] packets, delayed +[0-9]+, longest outage +[0-9.]+ s$' "${demo##*died:}"

maras-lab shell still --place uml --set nodes.count=4 --logs shell-logs -- sh -c 'echo mine >note'
check_output "a shell keeps the user's files" mine cat note
check_match "and its logs, with times" '^ +0\.[0-9]{3} .*marasd' "$(<shell-logs/node0.log)"

echo old >kept.json
maras-lab run still --protocol aodv --option --no-such-flag --output kept.json \
	--logs logs 2>errors
check_equal "a failure in the guest is one line" '1 1' "$? $(grep -c '^maras-lab' errors)"
check_equal "it leaves the old result alone" old "$(cat kept.json*)"
check "and keeps the logs" grep -rq no-such-flag logs

finish
