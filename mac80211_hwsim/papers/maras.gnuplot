# SPDX-License-Identifier: GPL-2.0-only
# Figures 3 and 4 of the MARAS paper, from the sweeps in the current directory.
set key bottom left reverse Left

set output "figure-3.svg"
set title "Delivery, with 95% intervals"
set xlabel "faults at each node in 1000 s"
set ylabel "packets delivered (%)"
set offsets 0, 2, 0, 0
set xrange [-2:*]
set autoscale xfixmax
set yrange [0:102]
labels = "aodv n1 oracle aodv-status n1-status"
array titles[5] = ["AODV", "maras-paper, feedback on every packet", \
	"maras-paper, activity known to all (the oracle)", "AODV with TX status", \
	"maras-paper with TX status, feedback on every packet"]
# The series lie on top of each other, so each is drawn a little to one side.
faults(i) = strcol("protocol") eq word(labels, i) ? column("value") + 0.6 * (i - 1) : NaN
plot for [i = 1:5] (i <= 2 ? "faults" : "feedback")."/summary.csv" using (faults(i)): \
	"delivered_percent":(interval(strcol("delivered_percent_ci95"))) \
	with yerrorlines linetype word("1 3 4 2 7", i) + 0 title titles[i]

set output "figure-4.svg"
set title "maras-paper's delivery over AODV's at the most faults, with 95% intervals"
set xlabel "packets for each feedback message"
set ylabel "ratio of packets delivered"
set offsets 0, 0, 0, 0
set xrange [-0.5:4.5]
set yrange [0:*]
set datafile separator whitespace
plot 1 with lines linetype 1 title "AODV", \
	"ratios.txt" using 0:6:(interval(strcol(7))): \
	xtic(strcol(1) eq "oracle" ? "the oracle" : strcol(1)[2:]) \
	with yerrorbars linetype 3 title "maras-paper"
