# SPDX-License-Identifier: GPL-2.0-only
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$node_(0) set Z_ 0.0
$node_(2) set X_ 400.0
$node_(2) set Y_ 0.0
$god_ set-dist 0 1 1
$ns_ at 15.0 "$node_(0) setdest 50.0 30.0 3.0"
$ns_ at 10.0 "$node_(0) setdest 100.0 0.0 10.0"
$ns_ at 12.5 "$god_ set-dist 0 2 2"
$ns_ at 40.0 "$node_(2) set Y_ 70.0"
$node_(1) set X_ 200.0
$node_(1) set Y_ 0.0
