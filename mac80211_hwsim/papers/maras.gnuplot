# SPDX-License-Identifier: GPL-2.0-only
# Figures 3 and 4 of the MARAS paper, from the sweep in the current directory.
set key bottom left reverse Left
set xlabel "faults at each relay in 1000 s"
set offsets 0, 2, 0, 0
set xrange [-2:*]
set autoscale xfixmax
set style data yerrorlines

set output "figure-3.svg"
set title "Delivery, with 95% intervals"
set ylabel "packets delivered (%)"
set yrange [0:102]
labels = "aodv aodv-hellos n1 oracle"
array titles[4] = ["AODV", "AODV without TX status", \
	"maras-paper, feedback on every packet", \
	"maras-paper, activity known to all (an oracle)"]
faults(label) = strcol("protocol") eq label ? column("value") : NaN
plot for [i = 1:4] "summary.csv" using (faults(word(labels, i))): \
	"delivered_percent":(interval(strcol("delivered_percent_ci95"))) \
	linetype i title titles[i]

set output "figure-4.svg"
set title "maras-paper's delivery over AODV's, with 95% intervals"
set ylabel "ratio of packets delivered"
set yrange [0:1.1]
set datafile separator whitespace
# The series lie on top of each other, so each is drawn a little to one side.
plot 1 with lines linetype 1 title "AODV", \
	for [i = 1:3] n = word("10 50 100", i) "n".n."-vs-aodv.txt" \
	using ($1 + 0.5 * (i - 2)):5:(interval(strcol(6))) linetype i + 4 \
	title "feedback every ".n." packets"
