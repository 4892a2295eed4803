# SPDX-License-Identifier: GPL-2.0-only
# Reads pairs of an output's name and a list of its JSON documents. Prints the type of
# each field, and the value of each field that has a fixed set of them.

def has_fixed_values:
	IN("event", "state", "use", "reason", "decision", "type", "kind", "format", "metric",
	   "model", "place", "severity", "priority");

def path_text: map(if type == "number" then "[]" else "." + . end) | join("");

[inputs] | [range(0; length; 2) as $i | .[$i] as $name | .[$i + 1][] | tostream |
	select(length == 2) | .[1] as $value | .[0][-1] as $key |
	(["json", $name, (.[0] | path_text), ($value | type)] | select(.[2] != "")),
	(select(($value | type) == "string" and ($key | has_fixed_values)) |
		["word", $name, (.[0] | path_text), $value])] |
# An empty list says nothing of its members, nor null of a field's type.
map(select(.[0] == "word" or (.[3] | IN("array", "object") | not))) | unique | group_by(.[:3])[] |
(map(select(.[3] != "null")) | select(length > 0)) // . | .[] | join(" ")
