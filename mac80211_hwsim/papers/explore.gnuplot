# SPDX-License-Identifier: GPL-2.0-only
# The exploration paper's figures, and the time step's effect, from the sweeps under this directory.
set datafile columnheaders
labels = "minhop greedy explore K0"
names = "minhop greedy explore 'K = 0'"
dashes = "2 4 1 3"

set terminal svg size 900,400 font "sans-serif,13" background "white" noenhanced
set key below horizontal maxrows 1 samplen 2 height 1
set xlabel "time (s)"
set xtics 5000
set ylabel "mean delay (ms)"
set logscale y
do for [figure = 1:2] {
	nodes = word("36 128", figure)
	file = nodes."-0.1/timeline.csv"
	if (!exists_file(file)) { continue }
	set output "figure-".figure.".svg"
	set yrange [word("10 2", figure) + 0:word("300 30", figure) + 0]
	set ytics (1, 3, 10, 30, 100, 300)
	set multiplot layout 1,2
	do for [kind in "download upload"] {
		set title nodes." nodes, ".kind
		plot for [i = 1:4] file using (strcol("value") eq kind && \
				strcol("protocol") eq word(labels, i) ? column("time_s") : NaN):"mean" \
			with steps linetype i dashtype int(word(dashes, i)) title word(names, i)
	}
	unset multiplot
}

# A claim's figure is the logarithm of a ratio. The choice is "NODES-STEP".
step(text, nodes) = strcol("text") eq text && strstrt(strcol("choice"), nodes."-") == 1 ? \
	real(strcol("choice")[strlen(nodes) + 2:]) : NaN
ratio(side) = exp(column("mean") + side * interval(strcol("ci95")))
set xlabel "time step"
set logscale x
set xrange [0.007:1.4]
set xtics (0.01, 0.03, 0.1, 0.3, 1)
unset mxtics
set style data yerrorlines

if (exists_file("36-0.1/sweep.json")) {
	set terminal svg size 900,720 font "sans-serif,13" background "white" noenhanced
	set output "figure-step.svg"
	set ylabel "explore's delay over the rival's"
	set yrange [0.1:30]
	set ytics (0.1, 0.3, 1, 3, 10, 30)
	set arrow 1 from graph 0, first 1 to graph 1, first 1 nohead dashtype 3
	set multiplot layout 2,2
	do for [nodes in "36 128"] {
		do for [kind in "download upload"] {
			set title nodes." nodes, ".kind
			plot for [i in "1 2 4"] "claims.csv" using \
				(step(nodes." nodes ".kind.": less delay than ".word(labels, i + 0), nodes) * \
					1.04 ** (i - 2)):(ratio(0)):(ratio(-1)):(ratio(1)) \
				linetype i + 0 title word(names, i + 0)
		}
	}
	unset multiplot
}

if (exists_file("36-0.1/timeline.csv")) {
	set terminal svg size 900,400 font "sans-serif,13" background "white" noenhanced
	set output "figure-3-4.svg"
	set yrange [0.3:5]
	set ytics (0.3, 0.5, 1, 2, 3, 5)
	set multiplot layout 1,2
	array texts[4] = ["K = 1 is like K = 5", "K = 20 is like K = 5", \
		"more noise helps a download", "steady: more noise costs"]
	do for [panel = 0:1] {
		set title word("'The strength of the memory' 'The strength of the noise'", panel + 1)
		set ylabel word("'delay over that with K = 5' 'delay with much over that with little'", panel + 1)
		plot for [i = 1:2] "claims.csv" using (step(texts[2 * panel + i], "36")): \
			(ratio(0)):(ratio(-1)):(ratio(1)) linetype 2 * i - 1 \
			title word("'K = 1' 'K = 20' download steady", 2 * panel + i)
	}
	unset multiplot
}
unset arrow 1

if (exists_file("36-0.1/sweep.json")) {
	set terminal svg size 720,400 font "sans-serif,13" background "white" noenhanced
	set output "figure-delivery.svg"
	set title "36 nodes: what explore delivers during the crowd"
	set ylabel "delivered (%)"
	unset logscale y
	set yrange [*:101]
	set ytics autofreq
	plot for [i = 1:2] "claims.csv" using \
		(step(word("download upload", i).": delivers nearly all %", "36") * 1.04 ** (2 * i - 3)): \
		"mean":(interval(strcol("ci95"))) linetype 2 * i - 1 title word("download upload", i)
}
