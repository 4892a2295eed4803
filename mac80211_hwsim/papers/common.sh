# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Holds what the papers' scripts share. Their first argument is a directory.
set -eu -o pipefail

papers=$(dirname "$(realpath "$0")")
directory=$1
shift
options=("$@")
rm -f "$directory/claims.txt"

# sweep NAME ARGUMENT...: into a directory of that name, unless $PARTS leaves it out.
sweep() {
	[[ " ${PARTS:-$1} " == *" $1 "* ]] || return 0
	maras-lab sweep --output-dir "$directory/$1" "${@:2}" "${options[@]}"
}

# contrast NAME MEASURE PROTOCOL BASELINE...
contrast() {
	local baseline

	[[ -e $directory/$1/sweep.json ]] || return 0
	for baseline in "${@:4}"; do
		printf '\n%s: %s against %s, in %s\n' "$1" "$3" "$baseline" "$2"
		maras-lab contrast --measure "$2" "$directory/$1" "$3" "$baseline"
	done
}

# runs FILTER: this directory's sweep's runs, each with what FILTER takes from its result.
runs() {
	jq -r '.runs[] | "runs/\(.fingerprint).json"' sweep.json | xargs jq -c "$1" |
		jq -s --slurpfile sweep sweep.json '[., $sweep[0].runs] | transpose | map(add)'
}

# timeline NAME FIELD: writes NAME/timeline.csv, with the mean over seeds.
timeline() (
	cd "$directory/$1" 2>/dev/null || return 0
	runs '{ timeline }' | jq -r --arg field "$2" '
		["scenario", "protocol", "value", "time_s", "mean"],
		(group_by([.scenario, .label, .value])[] | .[0] as $run |
			map(.timeline) | transpose[] |
			[$run.scenario, $run.label, $run.value,
			 .[0].time_s - $run.timeline[0].time_s,
			 (map(.[$field] | numbers) | add / length? // null)]) | @csv' >timeline.csv
)

# classes NAME: writes NAME/classes.csv, with a row for each DSCP and one for "all".
# Student's t is from its series, which is within 1% from five seeds on.
classes() (
	cd "$directory/$1" 2>/dev/null || return 0
	runs '{ total, control }' | jq -r '
		def mean: add / length? // null;
		def t: 1.96 + 2.372 / . + 2.823 / pow(.; 2) + 2.556 / pow(.; 3) + 1.59 / pow(.; 4);
		def statistic: map(numbers) | mean as $mean | (length - 1) as $free | $mean,
			if $free < 1 then 0 else
				(map(pow(. - $mean; 2)) | add / $free / ($free + 1) | sqrt) * ($free | t) end;
		["scenario", "protocol", "value", "dscp", (("delivered_percent", "delay_mean_ms",
			"delay_p99_ms", "delay_max_ms", "routing_load") | ., . + "_ci95")],
		(map({ scenario, protocol: .label, value } + (.total.by_dscp[], .total +
			{ dscp: "all", load: (.control.frames / .total.delivered? // null) })) |
			group_by([.scenario, .protocol, (.value | tonumber? // .), .dscp])[] |
			[(.[0] | .scenario, .protocol, .value, .dscp), (map(.delivered_percent),
			 map(.delay_ms.mean), map(.delay_ms.p99), map(.delay_ms.max), map(.load) |
				statistic)]) | @csv' >classes.csv
)

# claim NAME TEXT BOUNDS FIGURE: judges a claim on a sweep, and adds it to claims.txt.
# BOUNDS are the flags of "maras-lab verdict". FIGURE is a jq filter that gives one seed's
# number from its results, which are run(LABEL), run(LABEL; VALUE) or
# run(LABEL; VALUE; SCENARIO). A seed is left out if it lacks a run or a number.
claim() (
	cd "$directory/$1" 2>/dev/null || return 0
	figures=$(runs '{ result: del(.topology, .weights) }' | jq '
		def only(wanted): map(select(wanted).result) |
			if length > 1 then error("several runs match") else .[0] // empty end;
		def run($name): only(.label == $name);
		def run($name; $value): only([.label, .value] == [$name, "\($value)"]);
		def run($name; $value; $scenario):
			only([.label, .value, .scenario] == [$name, "\($value)", $scenario]);
		def minus(a; b): (a | numbers) - (b | numbers);
		def over(a; b): (a | numbers) / (b | numbers | select(. != 0));
		group_by(.seed)[] | '"$4"' | numbers')
	verdict='inconclusive nan nan 0'
	# shellcheck disable=SC2086
	[[ ! $figures ]] || verdict=$(maras-lab verdict $3 -- $figures)
	# shellcheck disable=SC2086
	printf '%-12s %9.4g ± %-9.3g %3d seeds  %s (%s)\n' $verdict "$2" "${3//--/}" |
		tee -a ../claims.txt
)

draw() {
	cd "$directory" || return
	gnuplot "$papers/style.gnuplot" "$papers/${0##*/}.gnuplot"
	printf "\nThe paper's figures are %s/figure-*.svg\n" "$directory"
}
