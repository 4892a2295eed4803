// SPDX-License-Identifier: GPL-2.0-only
/* What the control socket sees of maras-paper, and the oracle's request. */
#include "protocols/research/maras-paper/paper.h"

void paper_visit_routes(void *state, route_visitor *visit, void *context)
{
	struct paper *paper = state;
	struct paper_entry *entry;
	struct paper_sink *sink;

	table_for_each(entry, &paper->entries) {
		const struct estimate *estimate = estimate_find(
			&paper->estimates, &entry->key.destination);
		struct route_view view = {
			.key = entry->key,
			.activity = entry->activity,
			.hops = -1,
			.cost = -1,
		};

		view.next_hop_count = paper_entry_hops(paper, entry,
						       view.next_hops);
		if (estimate && view.next_hop_count)
			view.hops = (int)estimate->dv.own.cost;
		visit(context, &view);
	}
	table_for_each(sink, &paper->sinks) {
		struct route_view view = {
			.key = sink->key,
			.activity = sink->activity,
			.hops = (int)sink->hops,
			.cost = -1,
		};

		visit(context, &view);
	}
}

static int paper_set_activity(void *state, json_t *request,
			      struct command_reply *reply)
{
	const char *source, *destination;
	struct paper *paper = state;
	struct paper_entry *entry;
	struct route_key key;
	double activity;

	if (json_unpack(request, "{ss ss sF}", "source", &source, "destination",
			&destination, "activity", &activity) ||
	    !address_parse(&key.source, source) ||
	    !address_parse(&key.destination, destination) || activity < 0 ||
	    activity > 1)
		return error_set(
			&reply->error,
			"set-activity needs the addresses \"source\" and \"destination\", and \"activity\" from 0 to 1");
	entry = table_find(&paper->entries, &key);
	if (entry)
		entry->activity =
			attractor_follow(entry->activity, activity,
					 paper->settings->activity_fall);
	return 0;
}

const struct protocol_command paper_commands[] = {
	{ .name = "set-activity",
	  .is_privileged = true,
	  .run = paper_set_activity },
	{ 0 },
};
