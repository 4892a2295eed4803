// SPDX-License-Identifier: GPL-2.0-only
/* Merges records into a trial, step by step. */
#include "trial/steps.h"
#include "util/array.h"

static int compare_link_events(const void *left, const void *right)
{
	return ARRAY_ORDER(((const struct link_event *)left)->time_s,
			   ((const struct link_event *)right)->time_s);
}

static int compare_readings(const void *left, const void *right)
{
	return ARRAY_ORDER(((const struct reading *)left)->time_s,
			   ((const struct reading *)right)->time_s);
}

static void trial_sort(struct trial *trial)
{
	for (unsigned int i = 0; i < trial->node_count; i++) {
		numbers_sort(&trial->nodes[i].heard);
		numbers_sort(&trial->nodes[i].hears);
	}
	for (size_t i = 0; i < trial->link_count; i++) {
		struct trial_link *link = &trial->links[i];

		numbers_sort(&link->alive);
		numbers_sort(&link->carried);
		array_sort(link->events, link->event_count,
			   compare_link_events);
		array_sort(link->readings, link->reading_count,
			   compare_readings);
	}
}

static int merge(struct merger *merger)
{
	struct trial *trial = merger->trial;

	if (records_find(merger) || clocks_align(merger) ||
	    content_read(merger) || route_read(merger))
		return -1;
	trial_sort(trial);
	flows_find(trial);
	faults_find(trial);
	outages_find(trial);
	if (faults_blame_relays(trial))
		outages_find(trial);
	if (merger->damaged_lines)
		trial_note(trial,
			   "damaged lines or files that were skipped: %lu",
			   merger->damaged_lines);
	if (merger->lost_lines)
		trial_note(trial,
			   "lines that the recorders could not keep: %lu",
			   merger->lost_lines);
	if (!trial->flow_count)
		trial_note(
			trial,
			"no flow was recorded, so no outage can be found; only the protocol maras counts traffic");
	return 0;
}

int trial_load(struct trial *trial, const struct trial_request *request,
	       struct error *error)
{
	struct merger merger = {
		.trial = trial,
		.request = request,
		.error = error,
		.by_boot = json_object(),
		.by_address = json_object(),
		.by_ends = json_object(),
		.by_hop = json_object(),
	};
	int status;

	*trial = (struct trial){ .notes = json_array(),
				 .strings = json_object() };
	status = merge(&merger);
	for (size_t i = 0; i < merger.clock_count; i++)
		free(merger.clocks[i].offsets);
	free(merger.clocks);
	free(merger.files);
	free(merger.sightings);
	json_decref(merger.by_boot);
	json_decref(merger.by_address);
	json_decref(merger.by_ends);
	json_decref(merger.by_hop);
	return status;
}

void trial_free(struct trial *trial)
{
	json_decref(trial->route.lines);
	for (unsigned int i = 0; i < trial->node_count; i++) {
		free(trial->nodes[i].daemon_runs);
		free(trial->nodes[i].heard.list);
		free(trial->nodes[i].hears.list);
		free(trial->nodes[i].is_sampled);
		free(trial->nodes[i].salvaged);
		free(trial->nodes[i].track.points);
	}
	for (size_t i = 0; i < trial->link_count; i++) {
		free(trial->links[i].events);
		free(trial->links[i].readings);
		free(trial->links[i].alive.list);
		free(trial->links[i].carried.list);
	}
	for (size_t i = 0; i < trial->hop_count; i++)
		free(trial->hops[i].ticks);
	free(trial->nodes);
	free(trial->links);
	free(trial->hops);
	free(trial->faults);
	free(trial->flows);
	free(trial->outages);
	json_decref(trial->notes);
	json_decref(trial->strings);
}
