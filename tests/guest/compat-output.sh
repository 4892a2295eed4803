# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its waits need virtual time
# The current programs give every released request, JSON field, metric and CSV heading,
# the list of those is complete, and the released marasctl reads the current daemon.
. tests/compat/compat.sh
. tests/compat/output.sh

# list_quietly FILE: a step that fails says so.
list_quietly() {
	{ list_output >"$1"; } 2>&1
}

# check_table VERSION COMMAND REGEX
check_table() {
	check_match "$1: its marasctl shows the current daemon's $2" "$3" "$(<"$TEST_TMP/output/$1/$2")"
}

check_released_marasctl() {
	grep -E '^(metric|(json|word) (status|neighbours|routes|paths|gateways|history|stats|topology|agent|monitor)) ' \
		"$TEST_TMP/released-$1" >"$TEST_TMP/wanted"
	names_read_by "$1" >"$TEST_TMP/read"
	check_empty "$1: its marasctl gets every field from the current daemon" \
		lacking "$TEST_TMP/wanted" "$TEST_TMP/read"
	check_table "$1" status '192\.0\.2\.1/24'
	check_table "$1" neighbours '^192\.0\.2\.2 +wlan0 +02:00:00:00:01:02 '
	check_table "$1" routes '^192\.0\.2\.3 .* 192\.0\.2\.2 +wlan0 '
	check_table "$1" paths '192\.0\.2\.1 .*192\.0\.2\.2 .*192\.0\.2\.3'
	check_table "$1" gateways '^10\.0\.3\.0/24 +192\.0\.2\.3 +serving .*route$'
	check_table "$1" history '^192\.0\.2\.3 +192\.0\.2\.1 +- +[1-9]'
	check_table "$1" stats 'drop_no_route +1$'
	check_table "$1" metrics '^maras_data_dropped_total\{reason="no_route"\} 1$'
	check_table "$1" topology '^192\.0\.2\.2 +192\.0\.2\.3 '
	check_table "$1" dot '"192\.0\.2\.2" -- "192\.0\.2\.3"'
	check_table "$1" top '192\.0\.2\.3'
	check_table "$1" monitor 'neighbour +192\.0\.2\.2 on wlan0'
	! has_marp || check_table "$1" agent ' discovery +2 .* (signed|set-aside) '
}

listed "$output_kinds" >"$TEST_TMP/listed"
built=()
for version in $(releases); do
	is_built "$version" "its output is all in the list, and its marasctl reads the current daemon" ||
		continue
	built+=("$version")
	load_module "$version"
	check_empty "$version: its programs run" as "$version" list_quietly "$TEST_TMP/released-$version"
	check_empty "$version: the list has all that they give" \
		lacking "$TEST_TMP/released-$version" "$TEST_TMP/listed"
done

readers+=("${built[@]}")
load_module current
check_empty "the current programs run" list_quietly "$TEST_TMP/current"
for kind in ${output_kinds//|/ }; do
	listed "$kind" >"$TEST_TMP/wanted"
	check_empty "they give every released $kind line" lacking "$TEST_TMP/wanted" "$TEST_TMP/current"
done
for version in "${built[@]}"; do
	check_released_marasctl "$version"
done
finish
