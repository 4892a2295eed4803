// SPDX-License-Identifier: GPL-2.0-only
/* Draws the random faults of [faults], and reads the planned ones of [outages]. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "scenario/graph.h"
#include "scenario/load/sections.h"

/*
 * Exactly "count" faults in each period, which never overlap: the time left
 * over is cut at random points, and a fault goes into each cut.
 */
static int draw_faults(struct loader *loader, unsigned int a, unsigned int b)
{
	struct scenario *scenario = loader->scenario;
	const struct setting *of = loader->settings->of;
	unsigned int count = (unsigned int)of[KEY_FAULTS_COUNT].low;
	double period_s = of[KEY_FAULTS_PERIOD].low,
	       length_s = of[KEY_FAULTS_LENGTH].low;
	double slack_s = period_s - count * length_s, unspent = 1;
	enum event_kind kind = (enum event_kind)of[KEY_FAULTS_TYPE].low;
	struct prng prng;

	if (a != b && kind != EVENT_SILENCE)
		return error_set(loader->error,
				 "a link's faults must be of the type silence");
	scenario_prng(scenario, &prng, SCENARIO_STREAM_FAULTS,
		      (uint64_t)a << 24 | b);
	for (unsigned int i = 0;; i++) {
		unsigned int period = i / count, index = i % count;
		struct event fault = { kind, a, b, .share = 1 };

		/* Draws the earliest of the remaining cuts, so that they come in order. */
		unspent = (index ? unspent : 1) *
			  pow(prng_uniform(&prng), 1.0 / (count - index));
		fault.start_s = period * period_s + (1 - unspent) * slack_s +
				index * length_s;
		fault.stop_s = fault.start_s + length_s;
		if (fault.start_s >= scenario_horizon_s(scenario))
			return 0;
		if (loader_add_event(loader, fault))
			return -1;
	}
}

static int fail_nodes(struct loader *loader, bool only_relays)
{
	for (unsigned int node = 0; node < loader->scenario->node_count; node++)
		if (!(only_relays &&
		      scenario_ends_a_flow(loader->scenario, node)) &&
		    draw_faults(loader, node, node))
			return -1;
	return 0;
}

/* Where nodes move, any two of them may come to have a link. */
static int fail_links(struct loader *loader, const struct graph *graph)
{
	if (!loader->scenario->moves) {
		for (size_t i = 0; i < graph->pair_count; i++)
			if (draw_faults(loader, graph->pairs[i].a,
					graph->pairs[i].b))
				return -1;
		return 0;
	}
	for (unsigned int b = 0; b < graph->node_count; b++)
		for (unsigned int a = 0; a < b; a++)
			if (draw_faults(loader, a, b))
				return -1;
	return 0;
}

static int fail_named(struct loader *loader, const struct graph *graph,
		      const char *word)
{
	int node = scenario_lookup(loader->scenario, word, loader->error);

	if (node >= 0)
		return draw_faults(loader, node, node);
	if (!strcasecmp(word, "relays") || !strcasecmp(word, "nodes"))
		return fail_nodes(loader, !strcasecmp(word, "relays"));
	if (!strcasecmp(word, "links"))
		return fail_links(loader, graph);
	return error_prefix(
		loader->error,
		"\"of\" takes relays, nodes, links or nodes' names, and ");
}

static int fail_each_named(struct loader *loader, const char *at)
{
	struct graph graph;
	int status = graph_build(&graph, loader->scenario, GRAPH_BEFORE_START_S,
				 loader->error);

	while (!status && quantity_more(&at)) {
		int length = (int)strcspn(at, " \t,");
		char word[256];

		snprintf(word, sizeof(word), "%.*s", length, at);
		at += length;
		status = fail_named(loader, &graph, word);
	}
	graph_free(&graph);
	return status;
}

static int build_random(struct loader *loader)
{
	const struct setting *count = settings_get(loader->settings,
						   KEY_FAULTS_COUNT);
	double period_s, length_s;
	const struct setting *of;

	if (!count->given)
		return 0;
	/* A sweep may set these, and vary the count from 0. */
	settings_get(loader->settings, KEY_FAULTS_TYPE);
	of = settings_get(loader->settings, KEY_FAULTS_OF);
	period_s = settings_number(loader->settings, KEY_FAULTS_PERIOD);
	length_s = settings_number(loader->settings, KEY_FAULTS_LENGTH);
	if (count->low * length_s > period_s)
		return origin_fail(
			count->origin, loader->error,
			"%g faults of %g s do not fit into a period of %g s",
			count->low, length_s, period_s);
	if (count->low > 0 && fail_each_named(loader, of->text))
		return origin_prefix(of->given ? of->origin : count->origin,
				     loader->error);
	return 0;
}

static int read_outages(struct loader *loader, const struct row *row,
			const unsigned int ends[2])
{
	double settle_s = loader->scenario->settle_s, times_s[2];
	const char *at = row->value;

	do {
		struct outage outage = { .a = ends[0], .b = ends[1] };

		if (!quantity_scan_pair(&at, UNIT_SECONDS, "..", times_s) ||
		    times_s[0] < 0 || times_s[0] >= times_s[1])
			return error_set(
				loader->error,
				"an outage runs from one time to a later one, as in \"a = 10..20, 50..55\"");
		outage.start_s = settle_s + times_s[0];
		outage.stop_s = settle_s + times_s[1];
		if (outages_add(&loader->scenario->outages, outage,
				loader->error))
			return -1;
	} while (quantity_more(&at));
	return 0;
}

int faults_build(struct loader *loader)
{
	if (build_random(loader) ||
	    loader_read_rows(loader, SECTION_OUTAGES, read_outages) ||
	    events_build(loader))
		return -1;
	events_finish(&loader->scenario->events);
	outages_finish(&loader->scenario->outages);
	return 0;
}
