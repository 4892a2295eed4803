# A setting's score is its mean share of what the rival's best setting gets in each
# scenario: packets on time, or where there are none to count, goodput.
[.groups[] | {
	setting: .protocol, rival: (.protocol | split(" ")[0]), scenario,
	value: (.measures | .on_time_percent.mean // .goodput_bps.mean)
}] |
group_by([.rival, .scenario]) | map((map(.value) | max) as $best | .[] |
	.share = if $best > 0 then .value / $best else 0 end) |
group_by(.setting) | map(.[0] + { score: (map(.share) | add / length) }) |
sort_by([.rival, -.score])[] | "\(100 * .score | round)\t\(.setting)"
