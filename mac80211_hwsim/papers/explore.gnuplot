# SPDX-License-Identifier: GPL-2.0-only
# Figures 1 to 3 of the exploration paper, from the sweeps under this directory.
labels = "minhop greedy explore K0"
is(kind, label) = strstrt(strcol("scenario"), kind) && strcol("protocol") eq label

set terminal svg size 900,400 font "sans-serif,13" background "white" noenhanced
set key bottom center maxrows 2
set xlabel "time (s)"
set ylabel "mean delay (ms)"
set logscale y
set yrange [1:1000<*]
do for [figure = 1:2] {
	nodes = word("36 128", figure)
	if (!exists_file(nodes."/timeline.csv")) { continue }
	set output "figure-".figure.".svg"
	set multiplot layout 1,2
	do for [kind in "download upload"] {
		set title nodes." nodes, ".kind
		plot for [i = 1:4] nodes."/timeline.csv" \
			using (is(kind, word(labels, i)) ? column("time_s") : NaN):"mean" \
			with lines linetype i title word("minhop greedy explore 'K = 0'", i)
	}
	unset multiplot
}

if (exists_file("k/summary.csv") && exists_file("36/summary.csv")) {
	set terminal svg size 720,400 font "sans-serif,13" background "white" noenhanced
	set output "figure-3.svg"
	set title "The strength of the memory: 36 nodes, download, with 95% intervals"
	set xlabel "K"
	unset key
	unset logscale y
	set yrange [0:90<*]
	# K = 0 and 5 are runs of the first figure.
	place(k) = k == 0 ? 0 : k == 1 ? 1 : k == 5 ? 2 : k == 20 ? 3 : 4
	set xtics ("0" 0, "1" 1, "5" 2, "20" 3, "100" 4)
	set xrange [-0.5:4.5]
	set style data yerrorbars
	plot "k/summary.csv" using (place(column("value"))):"delay_mean_ms": \
			(interval(strcol("delay_mean_ms_ci95"))) linetype 3, \
		"36/summary.csv" using \
			(is("download", "K0") ? place(0) : is("download", "explore") ? place(5) : NaN): \
			"delay_mean_ms":(interval(strcol("delay_mean_ms_ci95"))) linetype 3
}
