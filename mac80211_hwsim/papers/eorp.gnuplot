# SPDX-License-Identifier: GPL-2.0-only
# Figures 6 to 9 of the EORP paper, from the sweeps under this directory.
set datafile columnheaders
label(i) = word("aodv eorp", i)
set key below horizontal height 1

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
	set terminal svg size 900,360 font "sans-serif,13" background "white" noenhanced
	set output "figure-7-9.svg"
	set xlabel "time (s)"
	set ylabel "control frames so far"
	set key top left vertical inside
	set xrange [0:30]
	set yrange [0:1600<*]
	set xtics 10
	array titles[3] = ["32 nodes, 5 m/s", "32 nodes, 20 m/s", \
		"16 nodes, 20 m/s"]
	set multiplot layout 1,3
	do for [panel = 1:3] {
		set title titles[panel]
		plot for [i = 1:2] (panel <= 2 ? "speed" : "size")."/timeline.csv" \
			using (strcol("protocol") eq label(i) && \
				strcol("value") eq word("5 20 16", panel) ? column("time_s") : NaN): \
			"mean" smooth cumulative with lines linetype 2 * i - 1 dashtype 3 - i title label(i)
	}
	unset multiplot
}

if (exists_file("choices/sweep.json")) {
	set terminal svg size 900,480 font "sans-serif,13" background "white" noenhanced
	set output "figure-choices.svg"
	choices = system("sed -n 's/.*less control at 5 m.s \\[\\(.*\\)\\].*/\\1/p' claims.txt")
	row(text) = strcol("text") ne text ? NaN : \
		sum [i = 1:words(choices)] (word(choices, i) eq strcol("choice") ? i : 0)
	bound(side) = column("mean") + side * interval(strcol("ci95"))
	set yrange [words(choices) + 0.5:0.5]
	set ytics scale 0 ()
	set for [i = 1:words(choices)] ytics add (word(choices, i) i)
	set xrange [*:*]
	set xtics autofreq
	set style data xerrorbars
	set key at screen 0.8, screen 0.97 center horizontal
	unset title
	unset ylabel
	set multiplot layout 1,2 margins 0.2,0.97,0.13,0.92 spacing 0.05
	set xlabel "eorp's delivery less aodv's (points)"
	set arrow 1 from first 0, graph 0 to first 0, graph 1 nohead dashtype 3
	plot "claims.csv" using (bound(0)):(row("delivers more when nodes move points")): \
		(bound(-1)):(bound(1)) linetype 1 notitle
	unset ytics
	set xlabel "eorp's control frames over aodv's"
	set xrange [*<0.8:*]
	set arrow 1 from first 1, graph 0 to first 1, graph 1
	plot for [i = 1:2] "claims.csv" using (exp(bound(0))): \
		(row("less control at ".word("5 20", i)." m/s") + 0.3 * (i - 1.5)): \
		(exp(bound(-1))):(exp(bound(1))) linetype i + 2 title word("5 20", i)." m/s"
	unset multiplot
}
