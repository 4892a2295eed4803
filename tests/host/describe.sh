# SPDX-License-Identifier: GPL-2.0-only
# "maras-lab describe" as a user types it, and the manual's examples.
. tests/tap.sh

samples=$PWD/tests/scenarios
manual=$PWD/Documentation/lab/scenarios.md
cd "$TEST_TMP" || exit

counts() {
	maras-lab describe --json "$@" 2>&1 |
		sed -n 's/^  "\(nodes\|links\)": \([0-9]*\),$/\2/p' | xargs
}

check_equal "a standard scenario works from any directory" "25 102" "$(counts faults)"
check_equal "--set changes it" "9 26" "$(counts still --set nodes.count=9)"
check_equal "--data names the map" "3 2" "$(counts leipzig --data "$samples/town.json")"
check_equal "a pipe is read" "5 4" "$(counts <(cat "$samples/olsr.json"))"
check_match "the text names the flow" '0 -> 24: constant, 10/s of 100 bytes, 4 hops' \
	"$(maras-lab describe still)"
check_equal "--list" "still faults gray walk leipzig busy street town video video-tcp relays convoy crossed blackhole room room-150 overload all-to-all" "$(maras-lab describe --list | xargs)"
check_match "an unknown name lists the known" 'no such standard scenario \(still, ' \
	"$(maras-lab describe stil 2>&1)"
check_not "a mistake fails" maras-lab describe still --set radio.tries=0

maras-lab describe --source gray >mine.ini
check_equal "--source gives a file to start from" "25 102" "$(counts mine.ini)"

mkdir traces
gzip <"$samples/campus.movements" >traces/a.movements.gz
cp "$samples/campus.params" traces/a.params
printf '[scenario]\nversion = 1\n[nodes]\nfile = a.params\n' >traces/a.ini
check_equal "a gzipped trace" "3 2" "$(counts traces/a.movements.gz)"
check_equal "a path is relative to its scenario" "3 2" "$(counts traces/a.ini)"
head -2 "$samples/campus.movements" | gzip >traces/a.movements.gz
check_match "a trace that lost a line is caught" 'a.params:7: nn is 3, but .* 2 nodes' \
	"$(maras-lab describe traces/a.movements.gz 2>&1)"

truncate -s 200M huge
check_match "a huge file is refused" 'larger than the limit' "$(maras-lab describe huge 2>&1)"
head -c 1M /dev/zero | gzip >part.gz
for _ in {1..130}; do cat part.gz; done >huge.gz
check_match "so is one that unpacks to be huge" 'unpacks to more than' \
	"$(maras-lab describe huge.gz 2>&1)"

printf '{"links": [{"source": "\\u001b[2J", "target": "b"}]}' >codes.json
check_match "names reach the terminal as text" 'flow +\?\[2J -> b' "$(maras-lab describe codes.json)"

printf '%s\n' '[scenario]' version=1 '[nodes]' count=4 '[flow many]' count=40 \
	'[flow late]' count=2 'command = rm x' >late.ini
check_equal "a command is shown however many flows come before it" 1 \
	"$(maras-lab describe late.ini | grep -c 'runs: rm x')"

mkdir tracks
for node in one two; do
	sed "s/<name>/&$node /" "$samples/patrol.gpx" >tracks/$node.gpx
done
for number in $(seq "$(grep -c '^```ini' "$manual")"); do
	example=example$number.ini
	code_blocks ini "$manual" "$number" >"$example"
	grep -q '^version' "$example" || sed -i '1i [scenario]\nversion = 1' "$example"
	check_match "the manual's $example" '^ *"notes": \[\]' \
		"$(maras-lab describe --json "$example" 2>&1)"
done

if [ -n "${MARAS_LEIPZIG-}" ]; then
	check_equal "Leipzig" "87 198" "$(counts "$MARAS_LEIPZIG")"
else
	skip "Leipzig" "MARAS_LEIPZIG is not set"
fi
finish
