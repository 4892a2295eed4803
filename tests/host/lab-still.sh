# SPDX-License-Identifier: GPL-2.0-only
# slow: it runs 25 radios under each protocol
# Every protocol delivers on the MARAS paper's grid while nothing fails.
. tests/tap.sh

delivers() {
	maras-lab run still --output - --protocol "$1" --set scenario.settle=20 \
		--set "scenario.duration=$2" | jq '.total.delivered_percent >= 99'
}

# greedy's probes collide with a packet now and then, which a short run would magnify.
declare -A durations=([greedy]=150)
protocols=$(marasd --list-protocols) || exit
for protocol in $protocols; do
	check_equal "$protocol delivers 99% on still" true \
		"$(delivers "$protocol" "${durations[$protocol]:-20}")"
done
finish
