# SPDX-License-Identifier: GPL-2.0-only
# What the papers' figures have in common.
set terminal svg size 720,440 font "sans-serif,13" background "white" noenhanced
set border 3
set tics nomirror
set grid ytics linecolor "#dddddd" linetype 1
set linetype 1 linecolor "#000000" linewidth 2 pointtype 5 pointsize 0.6
set linetype 2 linecolor "#888888" linewidth 2 pointtype 4 pointsize 0.7
set linetype 3 linecolor "#d55e00" linewidth 2 pointtype 7 pointsize 0.6
set linetype 4 linecolor "#0072b2" linewidth 2 pointtype 9 pointsize 0.8
set linetype 5 linecolor "#009e73" linewidth 2 pointtype 13 pointsize 0.8
set linetype 6 linecolor "#cc79a7" linewidth 2 pointtype 11 pointsize 0.8
set linetype 7 linecolor "#e69f00" linewidth 2 pointtype 6 pointsize 0.7
set datafile separator comma
set datafile missing NaN

# One seed gives no interval.
interval(text) = text eq "" || text eq "nan" ? 0 : real(text)
exists_file(path) = system("test -e '".path."' && echo 1 || echo 0") + 0
