// SPDX-License-Identifier: GPL-2.0-only
/* Follows one node's route to one destination through a trial, for a plot. */
#include <string.h>

#include "trial/entry.h"

#define MAX_SAMPLES 2000
/* About what jansson needs for one line about a route. */
#define ROUTE_LINE_BYTES 2000

static int read_route(struct merger *merger, struct record_file *file,
		      const json_t *line, double time_s)
{
	struct trial *trial = merger->trial;
	const struct entry entry = { merger, trial, file, line,
				     clock_to_trial(merger, file->clock,
						    time_s) };
	json_t *hops, *hop;
	size_t i;

	if (file->node != trial->route.node ||
	    merger->clocks[file->clock].is_left_out ||
	    strcmp(member_text(line, "event"), "route") != 0 ||
	    node_at(&entry, member_text(line, "destination")) !=
		    trial->route.destination)
		return 0;
	hops = json_array();
	json_array_foreach(json_object_get(line, "next_hops"), i, hop) {
		const char *address = member_text(hop, "address") ?: "?";
		unsigned int node = node_at(&entry, address);

		json_array_append_new(
			hops,
			json_pack("{ss sf sf}", "name",
				  node == TRIAL_NOBODY ?
					  address :
					  trial->nodes[node].name,
				  "weight", member_number(hop, "weight"),
				  "packets", member_number(hop, "packets")));
	}
	json_array_append_new(trial->route.lines,
			      json_pack("{sf sO* so}", "time_s", entry.time_s,
					"activity",
					json_object_get(line, "activity"),
					"next_hops", hops));
	merger->bytes += ROUTE_LINE_BYTES;
	return 0;
}

static int find_named(const struct merger *merger, const char *name,
		      unsigned int *node)
{
	for (*node = 0; *node < merger->trial->node_count; ++*node)
		if (!strcmp(merger->trial->nodes[*node].name, name))
			return 0;
	return error_set(
		merger->error,
		"the records have no node \"%s\"; use the names that \"maras-lab trial\" shows",
		name);
}

int route_read(struct merger *merger)
{
	const struct trial_request *request = merger->request;
	struct trial *trial = merger->trial;

	if (!request->node)
		return 0;
	if (find_named(merger, request->node, &trial->route.node) ||
	    find_named(merger, request->destination, &trial->route.destination))
		return -1;
	trial->route.lines = json_array();
	return records_read(merger, read_route);
}

/* The record notes a route only when it changes, but its traffic every second. */
static void count_packets(const struct trial *trial, json_t *counts,
			  size_t tick)
{
	for (size_t i = 0; i < trial->hop_count; i++) {
		const struct trial_hop *hop = &trial->hops[i];
		const char *name = trial->nodes[hop->to].name;

		if (hop->from == trial->route.node && hop->to != hop->from &&
		    hop->destination == trial->route.destination)
			json_object_set_new(
				counts, name,
				json_real(member_number(counts, name) +
					  hop->ticks[tick].sent));
	}
}

static json_t *make_sample(const json_t *line, json_t *counts, size_t tick)
{
	json_t *sample = json_deep_copy(line), *hop, *count;
	json_t *hops = json_object_get(sample, "next_hops");
	const char *name;
	size_t i;

	json_object_set_new(sample, "time_s", json_real((double)tick + 1));
	if (!json_object_size(counts))
		return sample;
	json_array_foreach(hops, i, hop)
		json_object_del(hop, "packets");
	json_object_foreach(counts, name, count)
		json_array_append_new(hops, json_pack("{ss sO}", "name", name,
						      "packets", count));
	return sample;
}

json_t *trial_route(const struct trial *trial)
{
	size_t step = trial->ticks / MAX_SAMPLES + 1, next = 0;
	json_auto_t *whole = trial_to_json(trial);
	json_auto_t *counts = json_object();
	json_t *lines = trial->route.lines, *samples = json_array();

	for (size_t tick = 0; tick < trial->ticks; tick++) {
		while (next < json_array_size(lines) &&
		       member_number(json_array_get(lines, next), "time_s") <=
			       (double)tick + 1)
			next++;
		count_packets(trial, counts, tick);
		if (next && tick % step == 0)
			json_array_append_new(
				samples,
				make_sample(json_array_get(lines, next - 1),
					    counts, tick));
	}
	return json_pack("{ss ss so sO}", "node",
			 trial->nodes[trial->route.node].name, "destination",
			 trial->nodes[trial->route.destination].name, "samples",
			 samples, "faults", json_object_get(whole, "faults"));
}
