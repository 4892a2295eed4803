// SPDX-License-Identifier: GPL-2.0-only
/*
 * Draws attractor selection at work in one route: the weights, the shares that
 * the packets really took, and the activity, with the faults behind all three.
 */
#include <math.h>
#include <string.h>

#include "report/charts.h"
#include "util/json.h"

/* Of more next hops than this, the least used are left out. */
#define MAX_HOPS 5
/* Of more faults than this, only those at the route's nodes are marked. */
#define FEW_FAULTS 8
/* So many names of faults fit side by side. */
#define NAMES_ACROSS 20
/* Fewer packets than this would make a share jump about. */
#define SHARE_PACKETS 20

struct hops {
	const char *names[MAX_HOPS];
	size_t count;
	/* The sum of each hop's weights, by its name. */
	json_t *uses;
};

static void hops_choose(struct hops *hops, const json_t *samples)
{
	const json_t *sample, *hop;
	size_t s, i;

	json_array_foreach(samples, s, sample)
		json_array_foreach(json_object_get(sample, "next_hops"), i,
				   hop) {
			const char *name = member_text(hop, "name");

			json_object_set_new(
				hops->uses, name,
				json_real(member_number(hops->uses, name) +
					  member_number(hop, "weight")));
		}
	while (hops->count < MAX_HOPS) {
		const char *name, *best = NULL;
		double most = -1;
		json_t *use;

		json_object_foreach(hops->uses, name, use) {
			if (json_real_value(use) <= most)
				continue;
			most = json_real_value(use);
			best = name;
		}
		if (!best)
			return;
		json_real_set(json_object_get(hops->uses, best), -1);
		hops->names[hops->count++] = best;
	}
}

static double hop_weight(const json_t *sample, const char *name)
{
	const json_t *hop;
	double sum = 0;
	size_t i;

	json_array_foreach(json_object_get(sample, "next_hops"), i, hop)
		if (!strcmp(member_text(hop, "name"), name))
			sum += member_number(hop, "weight");
	return sum;
}

/* The columns are the time, the activity and each hop's weight. */
static void write_weights(struct plot *plot, const struct hops *hops,
			  const json_t *samples)
{
	const json_t *sample;
	size_t s;

	plot_printf(plot, "$weights << end\n");
	json_array_foreach(samples, s, sample) {
		const json_t *activity = json_object_get(sample, "activity");

		plot_printf(plot, "%.9g %g", member_number(sample, "time_s"),
			    json_is_number(activity) ?
				    json_number_value(activity) :
				    NAN);
		for (size_t h = 0; h < hops->count; h++)
			plot_printf(plot, " %g",
				    hop_weight(sample, hops->names[h]));
		plot_printf(plot, "\n");
	}
	plot_printf(plot, "end\n");
}

/* Adds to @packets what each hop's counter has grown by, and returns the sum. */
static double count_packets(const struct hops *hops, const json_t *sample,
			    json_t *counters, double packets[MAX_HOPS])
{
	const json_t *hop;
	double sum = 0;
	size_t i;

	json_array_foreach(json_object_get(sample, "next_hops"), i, hop) {
		const char *name = member_text(hop, "name");
		double grown = member_number(hop, "packets");

		if (!json_object_get(hop, "packets"))
			continue;
		if (grown >= member_number(counters, name))
			grown -= member_number(counters, name);
		json_object_set(counters, name,
				json_object_get(hop, "packets"));
		for (size_t h = 0; h < hops->count; h++)
			packets[h] += strcmp(hops->names[h], name) ? 0 : grown;
		sum += grown;
	}
	return sum;
}

/* The same columns, with each hop's share of the packets since the row before. */
static void write_shares(struct plot *plot, const struct hops *hops,
			 const json_t *samples)
{
	double packets[MAX_HOPS] = { 0 }, total = 0;
	json_auto_t *counters = json_object();
	const json_t *sample;
	size_t s;

	plot_printf(plot, "$shares << end\n");
	json_array_foreach(samples, s, sample) {
		total += count_packets(hops, sample, counters, packets);
		if (s && total < SHARE_PACKETS)
			continue;
		plot_printf(plot, "%.9g 0", member_number(sample, "time_s"));
		for (size_t h = 0; h < hops->count; h++) {
			plot_printf(plot, " %g", packets[h] / fmax(total, 1));
			packets[h] = 0;
		}
		plot_printf(plot, "\n");
		total = 0;
	}
	plot_printf(plot, "end\n");
}

static bool fault_is_near(const json_t *fault, const struct hops *hops,
			  const json_t *route)
{
	const json_t *nodes = json_object_get(fault, "nodes"), *node;
	size_t i;

	json_array_foreach(nodes, i, node) {
		for (size_t h = 0; h < hops->count; h++)
			if (!strcmp(json_string_value(node) ?: "",
				    hops->names[h]))
				return true;
		if (json_equal(node, json_object_get(route, "node")) ||
		    json_equal(node, json_object_get(route, "destination")))
			return true;
	}
	return !json_array_size(nodes);
}

static json_t *faults_within(const json_t *route, double from_s, double to_s)
{
	json_t *faults = json_array(), *fault;
	size_t i;

	json_array_foreach(json_object_get(route, "faults"), i, fault)
		if (member_number(fault, "start_s") <= to_s &&
		    member_number(fault, "stop_s") >= from_s)
			json_array_append(faults, fault);
	return faults;
}

/* Where a fault's name goes: at its start, or to the right of the names that are there. */
static double place_name(json_t *places, double start_s, double width_s)
{
	size_t i = 0;

	for (; i < json_array_size(places); i++) {
		double other_s = json_real_value(json_array_get(places, i));

		if (other_s >= start_s + width_s)
			break;
		start_s = fmax(start_s, other_s + width_s);
	}
	json_array_insert_new(places, i, json_real(start_s));
	return start_s;
}

static void mark_faults(struct plot *plot, const struct hops *hops,
			const json_t *route, double from_s, double to_s)
{
	json_auto_t *faults = faults_within(route, from_s, to_s);
	json_auto_t *places = json_array();
	const json_t *fault;
	size_t i;

	json_array_foreach(faults, i, fault) {
		const json_t *nodes = json_object_get(fault, "nodes");
		const char *a = json_string_value(json_array_get(nodes, 0));
		const char *b = json_string_value(json_array_get(nodes, 1));
		double start_s = fmax(member_number(fault, "start_s"), from_s);

		if (json_array_size(faults) > FEW_FAULTS &&
		    !fault_is_near(fault, hops, route))
			continue;
		plot_printf(
			plot,
			"set object rect from %.9g, graph 0 to %.9g, graph 1 behind"
			" fc '#000000' fs transparent solid 0.12 noborder\n",
			start_s, member_number(fault, "stop_s"));
		plot_printf(
			plot,
			"set label %s at %.9g, graph 1.04 rotate by 40 font ',11'\n",
			plot_quote(plot, "%s%s%s", a ?: "a relay", b ? "–" : "",
				   b ?: ""),
			place_name(places, start_s,
				   (to_s - from_s) / NAMES_ACROSS));
	}
}

static void plot_hops(struct plot *plot, const struct hops *hops,
		      const char *data, const char *style)
{
	plot_printf(plot, "plot NaN notitle");
	for (size_t h = 0; h < hops->count; h++)
		plot_printf(
			plot,
			", $%s using 1:%zu with %s lc '%s' lw 2 dt %s title %s",
			data, h + 3, style, plot_colour(h), plot_dashes(h),
			plot_quote(plot, "via %s", hops->names[h]));
	plot_printf(plot, "\n");
}

bool chart_selection(struct plot *plot, const json_t *route)
{
	const json_t *samples = json_object_get(route, "samples");
	size_t count = json_array_size(samples);
	double from_s = member_number(json_array_get(samples, 0), "time_s");
	double to_s = member_number(json_array_get(samples, count - 1),
				    "time_s");
	json_auto_t *uses = json_object();
	struct hops hops = { .uses = uses };

	hops_choose(&hops, samples);
	plot_begin(plot, 460);
	write_weights(plot, &hops, samples);
	write_shares(plot, &hops, samples);
	mark_faults(plot, &hops, route, from_s, to_s);
	plot_printf(
		plot,
		"set xrange [%.9g:%.9g]\nset yrange [-0.06:1.06]\nset ytics 0.5\n"
		"set multiplot layout 3,1 margins 0.19,0.94,0.23,0.87 spacing 0.03\n"
		"set format x ''\nset ylabel 'Weight'\n"
		"set key at screen 0.55, screen 0.01 center bottom horizontal Left reverse maxcols 3\n",
		from_s, to_s + 1e-3);
	plot_hops(plot, &hops, "weights", "steps");
	plot_printf(plot, "unset label\nunset key\nset ylabel 'Real share'\n");
	plot_hops(plot, &hops, "shares", "fsteps");
	plot_printf(
		plot,
		"set format x\nset xlabel 'Time (s)'\nset ylabel 'Activity'\n"
		"plot $weights using 1:2 with steps lc 'black' lw 2\n"
		"unset multiplot\n");
	return hops.count;
}

static json_t *name_nodes(const json_t *result, const json_t *numbers)
{
	json_t *names = json_array();
	const json_t *number;
	size_t i;

	json_array_foreach(numbers, i, number)
		json_array_append_new(
			names, json_string(chart_node_name(
				       result, json_integer_value(number))));
	return names;
}

json_t *chart_route_of_result(const json_t *result, size_t flow)
{
	const json_t *ends = json_array_get(json_object_get(result, "flows"),
					    flow);
	json_t *faults = json_deep_copy(json_object_get(result, "faults"));
	json_t *samples = json_array(), *item, *hop;
	size_t s, i;

	json_array_foreach(json_object_get(result, "weights"), s, item) {
		if (member_integer(item, "flow") != (json_int_t)flow)
			continue;
		item = json_deep_copy(item);
		json_array_foreach(json_object_get(item, "next_hops"), i, hop)
			json_object_set_new(
				hop, "name",
				json_string(chart_node_name(
					result, member_integer(hop, "node"))));
		json_array_append_new(samples, item);
	}
	json_array_foreach(faults, i, item)
		json_object_set_new(item, "nodes",
				    name_nodes(result,
					       json_object_get(item, "nodes")));
	return json_pack(
		"{ss ss so so*}", "node",
		chart_node_name(result, member_integer(ends, "source")),
		"destination",
		chart_node_name(result, member_integer(ends, "destination")),
		"samples", samples, "faults", faults);
}
