# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For guest tests that make runs of the lab. They work in $TEST_TMP.

cd "$TEST_TMP" || exit

# write_scenario <SECTIONS: leaves test.ini
write_scenario() {
	{ printf '[scenario]\nversion = 1\nsettle = 40\nduration = 10\n' && cat; } >test.ini
}

# run OPTION... <SECTIONS: leaves result.json
run() {
	write_scenario
	rm -f result.json
	maras-lab run test.ini --place host --quiet --output result.json "$@" 2>errors
}

# holds NAME JQ-CONDITION
holds() {
	json_holds "$2" result.json >/dev/null 2>&1
	tap_result $? "$1" "not true: $2
$(cat errors; jq -c 'del(.topology, .weights, .timeline)' result.json 2>&1)"
}
