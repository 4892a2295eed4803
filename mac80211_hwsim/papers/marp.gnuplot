# SPDX-License-Identifier: GPL-2.0-only
# Sections 5.5 to 5.7 of the MARP thesis, from the sweeps under this directory.
label(i) = word("dsr basic I II", i)
array axes[3] = ["link capacity (bit/s)", "speed (m/s)", "nodes"]
array measures[4] = ["delay_mean_ms", "first_arrival_ms", "control_frames", "reordered_percent"]
array titles[4] = ["mean delay (ms)", "first packet's delay (ms)", "control frames", "out of order (%)"]
set terminal svg size 900,600 font "sans-serif,13" background "white" noenhanced
set yrange [0:*]

do for [sweep = 1:3] {
	part = word("capacity speed density", sweep)
	if (!exists_file(part."/summary.csv")) { continue }
	set output "figure-".part.".svg"
	set xlabel axes[sweep]
	unset logscale
	set format x "%g"
	if (sweep == 1) { set logscale x; set format x "%.0s%c" }
	set multiplot layout 2,2
	do for [panel = 1:4] {
		set title titles[panel]
		set key below horizontal
		plot for [i = 1:4] part."/summary.csv" \
			using (strcol("protocol") eq label(i) ? column("value") : NaN): \
			(column(measures[panel])) smooth unique \
			with linespoints linetype word("1 3 4 5", i) title label(i)
	}
	unset multiplot
}
