# SPDX-License-Identifier: GPL-2.0-only
# Sections 5.5 to 5.7 of the MARP thesis, from the sweeps under this directory.
array axes[3] = ["link capacity (bit/s)", "speed (m/s)", "nodes"]
array measures[4] = ["transfer_ms", "acquisition_ms", "control", "complete_percent"]
array titles[4] = ["time for ten packets (ms)", "time to acquire a route (ms)", \
	"control frames for each transfer", "transfers that were complete (%)"]
set terminal svg size 900,600 font "sans-serif,13" background "white" noenhanced

do for [sweep = 1:3] {
	part = word("capacity speed density", sweep)
	if (!exists_file("by-".part."/points.csv")) { continue }
	set output "figure-".part.".svg"
	set xlabel axes[sweep]
	unset logscale
	set format x "%g"
	if (sweep == 1) { set logscale x; set format x "%.0s%c" }
	set multiplot layout 2,2
	do for [panel = 1:4] {
		set title titles[panel]
		set key below horizontal
		unset logscale y
		set yrange [0:*]
		if (sweep == 1 && panel <= 2) { set yrange [*:*]; set logscale y }
		if (panel == 4) { set yrange [0:100] }
		plot for [i = 1:2] "by-".part."/points.csv" \
			using (strcol("protocol") eq word("dsr II", i) ? column("value") : NaN): \
			(column(measures[panel])) smooth unique \
			with linespoints linetype word("1 3", i) title word("DSR MARP", i)
	}
	unset multiplot
}
