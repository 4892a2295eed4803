// SPDX-License-Identifier: GPL-2.0-only
/* Makes the links that a layout draws, and those of [links] and [wires]. */
#include <math.h>
#include <stdlib.h>

#include "scenario/load/sections.h"
#include "util/memory.h"

#define WAXMAN_MAX_NODES 4096
#define MAX_SNR_DB 100
/* For each random wire. */
#define WIRE_DRAWS 1000

static int add_both_ways(struct loader *loader, const unsigned int ends[2],
			 const struct link_quality qualities[2],
			 const unsigned int priorities[2])
{
	for (int i = 0; i < 2; i++) {
		struct link_entry link = { ends[i], ends[!i], priorities[i],
					   qualities[i] };

		if (scenario_add_link(loader->scenario, link, loader->error))
			return -1;
	}
	return 0;
}

int links_add_perfect(struct loader *loader, unsigned int a, unsigned int b)
{
	struct link_quality perfect = propagation_of_delivery(1);

	return add_both_ways(loader, (unsigned int[]){ a, b },
			     (struct link_quality[]){ perfect, perfect },
			     (unsigned int[]){ LINK_PRIORITY_FILE,
					       LINK_PRIORITY_FILE });
}

static int draw_lattice(struct loader *loader)
{
	for (unsigned int node = 1; node < loader->scenario->node_count; node++)
		if ((node % loader->columns &&
		     links_add_perfect(loader, node - 1, node)) ||
		    (node >= loader->columns &&
		     links_add_perfect(loader, node - loader->columns, node)))
			return -1;
	return 0;
}

static double apart_m(const struct scenario *scenario, unsigned int a,
		      unsigned int b)
{
	return track_distance_m(scenario_position(scenario, a, 0),
				scenario_position(scenario, b, 0));
}

struct component {
	unsigned int parent; /* the node itself, at a component's root */
	/* For join_components(): the shortest link to the part joined so far. */
	unsigned int nearest;
	double cost_m;
	bool joined;
};

static unsigned int component_root(struct component *components,
				   unsigned int node)
{
	while (components[node].parent != node) {
		components[node].parent =
			components[components[node].parent].parent;
		node = components[node].parent;
	}
	return node;
}

/* Prim's spanning tree, in which a step within a component costs nothing. */
static int join_components(struct loader *loader, struct component *components)
{
	unsigned int count = loader->scenario->node_count, last = 0;

	for (unsigned int joined = 1; joined < count; joined++) {
		unsigned int best = last;

		components[last].joined = true;
		for (unsigned int node = 0; node < count; node++) {
			struct component *component = &components[node];
			double cost_m = -1;

			if (component->joined)
				continue;
			if (component_root(components, node) !=
			    component_root(components, last))
				cost_m = apart_m(loader->scenario, node, last);
			if (cost_m < component->cost_m) {
				component->cost_m = cost_m;
				component->nearest = last;
			}
			if (best == last ||
			    component->cost_m < components[best].cost_m)
				best = node;
		}
		if (components[best].cost_m >= 0 &&
		    links_add_perfect(loader, best, components[best].nearest))
			return -1;
		last = best;
	}
	return 0;
}

static int draw_waxman_links(struct loader *loader,
			     struct component *components)
{
	const struct scenario *scenario = loader->scenario;
	double alpha = settings_number(loader->settings, KEY_NODES_ALPHA);
	double beta = settings_number(loader->settings, KEY_NODES_BETA);
	double longest_m = 0;
	struct prng prng;

	for (unsigned int a = 0; a < scenario->node_count; a++) {
		components[a] = (struct component){ .parent = a,
						    .cost_m = INFINITY };
		for (unsigned int b = 0; b < a; b++)
			longest_m = fmax(longest_m, apart_m(scenario, a, b));
	}
	scenario_prng(scenario, &prng, SCENARIO_STREAM_LINKS, 0);
	for (unsigned int a = 0; a < scenario->node_count; a++) {
		for (unsigned int b = 0; b < a; b++) {
			if (prng_uniform(&prng) >=
			    beta * exp(-apart_m(scenario, a, b) /
				       (alpha * longest_m)))
				continue;
			if (links_add_perfect(loader, a, b))
				return -1;
			components[component_root(components, a)].parent =
				component_root(components, b);
		}
	}
	return join_components(loader, components);
}

static int draw_waxman(struct loader *loader)
{
	struct component *components;
	int status;

	if (loader->scenario->node_count > WAXMAN_MAX_NODES)
		return error_set(loader->error,
				 "a Waxman graph has at most %d nodes",
				 WAXMAN_MAX_NODES);
	components = xcalloc(loader->scenario->node_count, sizeof(*components));
	status = draw_waxman_links(loader, components);
	free(components);
	return status;
}

static int draw_layout(struct loader *loader)
{
	if (loader->scenario->propagation.model > PROPAGATION_LINKS ||
	    loader->layout >= LAYOUT_PATHS)
		return 0;
	if (loader->layout == LAYOUT_RANDOM)
		return error_set(
			loader->error,
			"a random layout needs a radio range; for a random graph use \"layout = waxman\"");
	return loader->layout == LAYOUT_WAXMAN ? draw_waxman(loader) :
						 draw_lattice(loader);
}

bool links_scan_quality(const struct loader *loader, const char **text,
			struct link_quality *quality)
{
	const char *at = *text;
	double value;

	if (quantity_scan(&at, UNIT_NONE, &value) &&
	    quantity_scan_word(&at, "dB")) {
		*text = at;
		*quality = propagation_of_snr(&loader->scenario->propagation,
					      value);
		return fabs(value) <= MAX_SNR_DB;
	}
	if (!quantity_scan(text, UNIT_SHARE, &value))
		return false;
	*quality = propagation_of_delivery(value);
	return value >= 0 && value <= 1;
}

/* A later row beats an earlier one, and any stated direction an implied one. */
static int read_link(struct loader *loader, const struct row *row,
		     const unsigned int ends[2])
{
	unsigned int priority = LINK_PRIORITY_ROW +
				(unsigned int)(row - loader->document->rows);
	unsigned int priorities[2] = { priority + LINK_PRIORITY_FILE,
				       priority };
	struct link_quality qualities[2] = { propagation_of_delivery(1),
					     propagation_of_delivery(1) };
	const char *at = row->value;

	for (int i = 0; quantity_more(&at); i++) {
		if (i == 2 || !links_scan_quality(loader, &at, &qualities[i]))
			return error_set(
				loader->error,
				"a link takes a probability from 0 to 1 or an SNR in dB, or one for each direction, as in \"a b = 0.9 50%%\", not \"%.60s\"",
				row->value);
		qualities[1] = qualities[i];
		/* An override replaces the file's link in both directions. */
		if (i || !row->origin.line)
			priorities[1] = priorities[0];
	}
	return add_both_ways(loader, ends, qualities, priorities);
}

static int read_wire(struct loader *loader, const struct row *row,
		     const unsigned int ends[2])
{
	struct scenario_wire wire = loader->scenario->default_wire;
	double values[] = { wire.rate_bps, wire.delay_s, wire.queue_bytes };
	const char *at = row->value;

	for (int i = 0; quantity_more(&at); i++) {
		if (i == 3)
			return error_set(
				loader->error,
				"a wire takes a rate, a delay and a queue, as in \"a b = 10M 5ms 64kB\"");
		if (keys_scan(KEY_WIRES_RATE + i, &at, &values[i],
			      loader->error))
			return -1;
	}
	wire = (struct scenario_wire){ ends[0], ends[1], values[0], values[1],
				       (unsigned int)values[2] };
	return scenario_add_wire(loader->scenario, wire, loader->error);
}

static bool has_wire(const struct scenario *scenario, struct scenario_wire wire)
{
	for (size_t i = 0; i < scenario->wire_count; i++)
		if (scenario->wires[i].a == wire.a &&
		    scenario->wires[i].b == wire.b)
			return true;
	return false;
}

static int draw_wires(struct loader *loader)
{
	const struct setting *count = settings_get(loader->settings,
						   KEY_WIRES_COUNT);
	struct scenario *scenario = loader->scenario;
	struct scenario_wire wire = scenario->default_wire;
	unsigned int left = (unsigned int)count->low;
	struct prng prng;

	scenario_prng(scenario, &prng, SCENARIO_STREAM_WIRES, 0);
	for (unsigned int draws = left * WIRE_DRAWS; left && draws; draws--) {
		wire.a = prng_below(&prng, scenario->node_count);
		wire.b = prng_below(&prng, scenario->node_count);
		if (wire.a >= wire.b ||
		    apart_m(scenario, wire.a, wire.b) >
			    settings_number(loader->settings,
					    KEY_WIRES_LENGTH) ||
		    has_wire(scenario, wire))
			continue;
		if (scenario_add_wire(scenario, wire, loader->error))
			return -1;
		left--;
	}
	if (left)
		return origin_fail(
			count->origin, loader->error,
			"too few nodes lie within a wire's length of each other; lower count or raise length");
	return 0;
}

/* With no radios, every link that works in both directions is a wire. */
static int wire_links(struct loader *loader)
{
	struct scenario *scenario = loader->scenario;

	link_table_finish(&scenario->links);
	for (size_t i = 0; i < scenario->links.count; i++) {
		const struct link_entry *link = &scenario->links.entries[i];
		const struct link_entry *back =
			link_table_find(&scenario->links, link->to, link->from);
		struct scenario_wire wire = scenario->default_wire;

		wire.a = link->from;
		wire.b = link->to;
		if (wire.a < wire.b && link->quality.delivery > 0 && back &&
		    back->quality.delivery > 0 &&
		    scenario_add_wire(loader->scenario, wire, loader->error))
			return -1;
	}
	scenario->links.count = 0;
	return 0;
}

int links_build(struct loader *loader)
{
	if (draw_layout(loader))
		return origin_prefix(
			loader->settings->of[KEY_NODES_LAYOUT].origin,
			loader->error);
	if (loader_read_rows(loader, SECTION_LINKS, read_link) ||
	    (!loader->scenario->has_radios && wire_links(loader)) ||
	    draw_wires(loader) ||
	    loader_read_rows(loader, SECTION_WIRES, read_wire))
		return -1;
	for (int key = KEY_WIRES_RATE; key <= KEY_WIRES_QUEUE; key++)
		loader->settings->of[key].used = loader->scenario->wire_count;
	return scenario_finish_links(loader->scenario, loader->error);
}
