# SPDX-License-Identifier: GPL-2.0-only
# Figures 2 to 6 of the FLWMR paper, from the sweeps under this directory.
label(i) = word("dsr smr flwmr flwlamr", i)
x(protocol, dscp, shift) = strcol("protocol") eq protocol && strcol("dscp") eq dscp ? \
	column("value") + shift : NaN
error(measure) = interval(strcol(measure."_ci95"))
set datafile columnheaders
set key below horizontal

if (exists_file("pause/classes.csv")) {
	set terminal svg size 1080,400 font "sans-serif,13" background "white" noenhanced
	set output "figure-2-4-6.svg"
	set xlabel "pause (s)"
	set xrange [0:315]
	set xtics 100
	array titles[3] = ["delivered (%)", "mean delay (ms)", "control frames for each delivery"]
	set multiplot layout 1,3
	do for [panel = 1:3] {
		measure = word("delivered_percent delay_mean_ms routing_load", panel)
		set title titles[panel]
		set yrange [0:*]
		if (panel == 1) { set yrange [0:100] }
		plot for [i = 1:4] "pause/classes.csv" \
			using (x(label(i), "all", 4 * (i - 2.5))):(column(measure)):(error(measure)) \
			with yerrorlines linetype i title label(i)
	}
	unset multiplot
}

if (exists_file("load/classes.csv") && exists_file("profile/classes.csv")) {
	set terminal svg size 1080,440 font "sans-serif,13" background "white" noenhanced
	set output "figure-3-5.svg"
	set xlabel "packets a second in each flow"
	set xrange [0.5:6.5]
	set xtics 1
	set multiplot layout 1,2
	set title "delivered (%)"
	set yrange [0:100]
	plot for [i = 1:4] "load/classes.csv" \
		using (x(label(i < 3 ? i : 3), word("all all 0 24", i), 0.06 * (i - 2.5))): \
		"delivered_percent":(error("delivered_percent")) with yerrorlines linetype i \
		title word("dsr smr 'flwmr, Routine' 'flwmr, Flash'", i)
	set title "mean delay under flwmr, with four precedences (ms)"
	set yrange [0:*]
	plot for [i = 1:4] "profile/classes.csv" \
		using (x("flwmr", word("0 8 16 24", i), 0.06 * (i - 2.5))): \
		"delay_mean_ms":(error("delay_mean_ms")) with yerrorlines \
		linetype word("3 5 6 4", i) title word("Routine Priority Immediate Flash", i)
	unset multiplot
}
