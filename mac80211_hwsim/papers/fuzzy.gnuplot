# SPDX-License-Identifier: GPL-2.0-only
# The measures of the FLWMR paper's figures 2 to 6 against load, from all/classes.csv.
label(i) = word("smr flwmr worst dsr flwlamr", i)
name(i) = i == 3 ? "flwmr --worst-queue" : label(i)
has(i) = system("grep -c ',\"".label(i)."\",' all/classes.csv || true") + 0
x(i, dscp) = strcol("protocol") eq label(i) && strcol("dscp") eq dscp ? \
	column("value") + 0.15 * (i - 2) : NaN
set datafile columnheaders
set terminal svg size 1080,720 font "sans-serif,13" background "white" noenhanced
set output "figure-2-6.svg"
set xlabel "packets a second in each flow"
set xrange [3:9]
set xtics 4
array titles[6] = ["all delivered (%)", "Routine delivered (%)", "Flash delivered (%)", \
	"control frames for each delivery", "Routine's mean delay (ms)", "Flash's mean delay (ms)"]
set multiplot layout 2,3
do for [panel = 1:6] {
	measure = panel < 4 ? "delivered_percent" : panel == 4 ? "routing_load" : "delay_mean_ms"
	dscp = word("all 0 24", (panel - 1) % 3 + 1)
	set title titles[panel]
	if (panel < 4) { set yrange [0:100] } else { set yrange [0:*] }
	if (panel == 1) { set key bottom left reverse Left } else { unset key }
	plot for [i = 1:5] "all/classes.csv" \
		using (x(i, dscp)):(column(measure)):(interval(strcol(measure."_ci95"))) \
		with yerrorlines linetype word("2 3 4 1 5", i) title has(i) ? name(i) : ""
}
unset multiplot
