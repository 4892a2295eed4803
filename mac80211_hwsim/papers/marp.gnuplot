# SPDX-License-Identifier: GPL-2.0-only
# Sections 5.5 to 5.7 of the MARP thesis, from the sweeps under this directory.
label(i) = word("dsr basic I II", i)
array axes[3] = ["link capacity (bit/s)", "speed (m/s)", "nodes"]
array measures[4] = ["delay_p50_ms", "first_arrival_ms", "control_frames", "delivered_of_possible_percent"]
array titles[4] = ["median delay (ms)", "median delay of a first packet (ms)", \
	"control frames", "delivered of what was possible (%)"]
set terminal svg size 900,600 font "sans-serif,13" background "white" noenhanced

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
		unset logscale y
		set yrange [0:*]
		if (sweep == 1 && panel <= 2) { set yrange [0.1:*]; set logscale y }
		if (panel == 4) { set yrange [*<80:100] }
		plot for [i = 1:4] part.(panel == 2 ? "/transfers.csv" : "/summary.csv") \
			using (strcol("protocol") eq label(i) ? column("value") : NaN): \
			(column(measures[panel])) smooth unique \
			with linespoints linetype word("1 3 4 5", i) title label(i)
	}
	unset multiplot
}
