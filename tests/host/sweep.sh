# SPDX-License-Identifier: GPL-2.0-only
# shellcheck disable=SC2016
# Sweeps and reports, over real runs of a small network.
. tests/tap.sh

mkdir "$TEST_TMP/it's here" "$TEST_TMP/tmp"
cd "$TEST_TMP/it's here" || exit
export TMPDIR=$TEST_TMP/tmp

write_map() {
	echo '{"links": [{"source": "a", "target": "<i>`touch ran`"},
		{"source": "<i>`touch ran`", "target": "'"$1"'"}]}' >map.json
}
write_map c
printf '[scenario]\nversion=1\nsettle=3\nduration=3\n[nodes]\nfile=map.json\n' >row.ini
label='<script>'\''$(touch ran)`touch ran`'\'' & 5% ~1 é'

sweep() {
	maras-lab sweep --protocol maras-paper --label "$label" --protocol none \
		--output-dir out "$@" row.ini 2>log >table
}

delivered() {
	jq -c '[.groups[].measures.delivered_percent | [.mean + 0, .count]]' out/summary.json
}

check "a sweep runs" sweep --seeds 2
check_equal "routing delivers, and the control does not" "[[100,2],[0,2]]" "$(delivered)"
check_match "the table says so" "^row.ini +none +2 +0\.0 ±0\.0" "$(cat table)"
check_equal "the CSV files have a row for each group and run" "3 5" \
	"$(wc -l <out/summary.csv) $(wc -l <out/runs.csv)"
check "every plot is well-formed" xmllint --noout out/plots/{delivery,topology-row-ini,weights-row-*}.svg
check_match "labels reach the plots as text" "^1$" "$(xmllint --xpath \
	'string(/*)' out/plots/delivery.svg | grep -cF "$label")"
check_empty "and bring no markup to the page" matching -E '<script|<i>' out/report.html
check_not "and run nothing" test -e ran
check_empty "the page needs no other file" matching -P '(src|href)="(?!data:)' out/report.html

drawn() {
	maras-lab plot --output - "$@" | xmllint --xpath 'string(/*)' - | tr -s '\n\t' ' '
}
check_match "a distribution has a curve for a protocol with delays" "Delay \(ms\).*touch ran" "$(drawn delay out)"
check_match "and so has a measure over time" "Delivered \(%\).*touch ran.* none" "$(drawn delivery out)"
check_match "bars of any measure have its title" " Mean hops [^(]" "$(drawn hops_mean out)"
result=out/runs/$(jq -r '.runs[0].fingerprint' out/sweep.json).json
check_match "a route has its weights, shares and activity" "Weight.*via <i>.*Real share.*Activity" \
	"$(drawn weights "$result")"
jq '.faults = [{nodes: [0, 1], start_s: 4, stop_s: 5}, {nodes: [1, 2], start_s: 3.1, stop_s: 3.2}]' \
	"$result" >faults.json
check_equal "and only the faults within its time" "a–<i>" "$(drawn weights faults.json | grep -Eo '.–...')"
jq '.faults = [{nodes: [0], start_s: 4, stop_s: 5}, {nodes: [2], start_s: 4, stop_s: 5}]' \
	"$result" >faults.json
check_equal "the names of faults that start together stand apart" 2 \
	"$(maras-lab plot --output - weights faults.json | grep -o 'translate([^)]*) rotate(-40' | sort -u | wc -l)"
check "the distributions agree with the measures" json_holds \
	'.distributions.delay_ms as $delays | $delays.count == .total.delivered and
	 $delays.quantiles[-1] == .total.delay_ms.max' "$result"
maras-lab plot outage out --output outage.pdf
check_equal "a figure can be PDF" %PDF "$(head -c 4 outage.pdf)"
check_exit "a kind that has no data is refused" 1 "no run has a value" maras-lab plot recovery_s out

sweep --seeds 3
check_match "more seeds keep the earlier runs" "2 to make, 4 already" "$(cat log)"
truncate -s 100 "out/runs/$(jq -r '.runs[0].fingerprint' out/sweep.json).json"
check_match "a report tells of a damaged result" "no result: 1" \
	"$(maras-lab report --format csv out 2>&1)"
check_match "and so does a plot" "no result: 1" "$(maras-lab plot delay out 2>&1)"
sweep --seeds 3 --sshlogin :
check_match "which is made again, here through --sshlogin" "1 to make, 5 already" "$(cat log)"
check_equal "and counted" "[[100,3],[0,3]]" "$(delivered)"
write_map d
sweep --seeds 1
check_match "a changed data file makes every run stale" "2 to make, 0 already" "$(cat log)"
check_match "a machine with other inputs refuses the job" "not those that the sweep began with" \
	"$(maras-lab sweep-job 0123456789abcdef run --protocol=none row.ini 2>&1)"

# The programs, laid out as "make install" leaves them.
build=$(dirname "$(command -v marasd)")
plugin=prefix/lib/maras/maras-research.so
install -D -t prefix/bin "$build"/{marasd,maras-lab}
install -D "$build/maras-research.so" "$plugin"
installed_sweep() {
	prefix/bin/maras-lab sweep --protocol maras-paper --protocol none --seeds 1 \
		--output-dir installed row.ini 2>&1
}
check_match "an installed lab runs the research protocols" \
	"maras-paper on row.ini, seed 1: 100.0% delivered" "$(installed_sweep)"
echo >>"$plugin"
check_match "a change to them makes only marasd's runs stale" "1 to make, 1 already" \
	"$(installed_sweep)"
rm "$plugin"
check_match "and without them it says what to install" "make install-research" "$(installed_sweep)"

set -m
maras-lab sweep --protocol none --seeds 8 --jobs 1 --output-dir cut row.ini 2>log &
set +m
until grep -q '^\[1/8' log || ! kill -0 $!; do
	sleep 0.05
done
kill -INT -- -$!
wait $!
check_equal "Ctrl-C ends a sweep" 130 $?
check_empty "and leaves no file" ls -A "$TMPDIR"
check_not "and no guest" pgrep -f "$TMPDIR/maras-guest"
check_match "the same command goes on" "[1-7] to make, [1-7] already" \
	"$(maras-lab sweep --protocol none --seeds 8 --output-dir cut row.ini 2>&1)"

rm -r out
maras-lab sweep --protocol maras-paper --option '--feedback-packets {n}' --protocol none \
	--vary n=1,100 --seeds 1 --output-dir out row.ini >table 2>log
check_match "a protocol that is not varied runs once" "3 to make" "$(cat log)"
check "a varied option reaches the daemon" json_holds \
	'.groups | .[0].measures.control_frames.mean > .[1].measures.control_frames.mean + 20' \
	out/summary.json
check "and is plotted" xmllint --noout out/plots/control-row-ini.svg
sweep --seeds 1 --vary flow.rate=10,20
check_equal "a varied key reaches the scenario" 2 \
	"$(jq '[.groups[].measures.goodput_bps.mean] | .[1] / .[0] | round' out/summary.json)"

result=stored.json
maras-lab run still --set nodes.count=4 --set nodes.scatter=20 --set scenario.settle=3 \
	--set scenario.duration=3 --set flow.rate=10 --quiet --output $result
check_exit "a stored result comes out the same again" 0 "the same" maras-lab repeat "$result"
check_exit "and otherwise the differences are named" 3 'total\.sent +was 30, is 90' \
	maras-lab repeat "$result" --set flow.rate=30

maras-lab sweep --protocol maras-paper --option '--feedback-packets {n}' --protocol none \
	--vary flow.rate=10 --vary n=1,100 --vary scenario.duration=1,2 --seeds 1 \
	--output-dir out row.ini >table 2>log
check_equal "several varied things give every combination" \
	"1:1:10 1:100:10 1:none:10 2:1:20 2:100:20 2:none:20" \
	"$(for file in $(jq -r '.runs[] | .fingerprint' out/sweep.json); do
		jq -r '"\(.time.end_s - 3):\(.protocol.options[1] // "none"):\(.total.sent)"' "out/runs/$file.json"
	done | LC_ALL=C sort -V | xargs)"
check_match "and the table tells them apart" '^row.ini scenario.duration=2 +maras-paper .* n=100 +10 ' "$(cat table)"

check_not "a run that fails fails the sweep" sweep --seeds 1 \
	--protocol maras-paper --option '--{=1=} $(touch ran)'
check_match "and says how to repeat it" "failed; to repeat it: maras-lab run .*\{=1=\}" "$(cat log)"
check_equal "the other runs are reported" "[[100,1],[0,1]]" "$(delivered; ls ran 2>/dev/null)"

refusal() {
	maras-lab "$@" 2>&1
	ls results 2>/dev/null
}
check_match "a wrong protocol is refused" '^maras-lab: no protocol "x"' \
	"$(refusal sweep --protocol x row.ini)"
check_match "so is a value that changes nothing" "changes nothing" \
	"$(refusal sweep --protocol none --vary n=1,2 row.ini)"
check_match "and a run listed twice" "twice" \
	"$(refusal sweep --protocol none --protocol none row.ini)"
printf '[scenario]\nversion=1\n[links]\na b\n[flow]\nto=z\n' >typo.ini
check_match "and a mistake in a scenario that --data is not for" 'typo.ini:6: to takes' \
	"$(refusal sweep --protocol none --data map.json typo.ini)"
check_match "and a sweep too large" "at most" "$(refusal compare --seeds 2000000000)"
check_match "and a file that is no result" "not a maras-lab-result" "$(refusal report map.json)"
finish
