# SPDX-License-Identifier: GPL-2.0-only
# Figures 6 to 9 of the EORP paper, from the sweeps under this directory.
label(i) = word("aodv eorp", i)
set key below horizontal

if (exists_file("delivery/summary.csv")) {
	set output "figure-6.svg"
	set title "Ten nodes: delivery, with 95% intervals"
	set xlabel "speed (m/s)"
	set ylabel "delivered of what was possible (%)"
	set xrange [-1:21]
	set yrange [*<90:101]
	plot for [i = 1:2] "delivery/summary.csv" \
		using (strcol("protocol") eq label(i) ? column("value") + 0.3 * (i - 1.5) : NaN): \
		"delivered_of_possible_percent": \
		(interval(strcol("delivered_of_possible_percent_ci95"))) \
		with yerrorlines linetype 2 * i - 1 title label(i)
}

if (exists_file("speed/timeline.csv") && exists_file("size/timeline.csv")) {
	set terminal svg size 900,640 font "sans-serif,13" background "white" noenhanced
	set output "figure-7-9.svg"
	set xlabel "time (s)"
	set ylabel "control frames so far"
	set key top left vertical inside
	set xrange [0:30]
	set yrange [0:*]
	array titles[4] = ["32 nodes, 5 m/s", "32 nodes, 20 m/s", \
		"16 nodes, 10 m/s", "32 nodes, 10 m/s"]
	set multiplot layout 2,2
	do for [panel = 1:4] {
		set title titles[panel]
		plot for [i = 1:2] (panel <= 2 ? "speed" : "size")."/timeline.csv" \
			using (strcol("protocol") eq label(i) && \
				strcol("value") eq word("5 20 16 32", panel) ? column("time_s") : NaN): \
			"mean" smooth cumulative with lines linetype 2 * i - 1 title label(i)
	}
	unset multiplot
}
